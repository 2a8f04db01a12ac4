import { expect, test } from '@jest/globals';
import { counted } from '../../lib/counted.js';

test.each([
  [0, 'traces', '0 traces'],
  [1, 'traces', '1 trace'],
  [1_234_567, 'points', '1,234,567 points'],
  [1000.0625, 'hours', '1,000.0625 hours'],
  [1, 'traces given NA: no times', '1 trace given NA: no times'],
  [1, 'files that hold no traces passed over', '1 file that holds no traces passed over'],
  [1, 'skipped rows or files are', '1 skipped row or file is'],
  [1, 'batches went through the driver', '1 batch went through the driver'],
  [1, 'probabilities', '1 probability'],
  [1234.5678, 'km of travel', '1,234.6 km of travel'],
  [0.0321, 'km of travel', '0.03 km of travel'],
  [1, 'bus lanes', '1 bus lanes'],
  [1, 'warning from MLlib: too many rows', '1 warning from MLlib: too many rows'],
])('%d %s', (count, phrase, text) => expect(counted(count, phrase)).toBe(text));
