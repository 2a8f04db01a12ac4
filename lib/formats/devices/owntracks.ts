import { messageOf } from '../../errors.js';
import { isObject, type JsonObject } from '../columns/records.js';
import { quote, toText } from '../columns/values.js';
import type { Format, Piece, ReadContext } from '../format.js';
import type { Source } from '../source.js';
import { parseJson } from '../text/json.js';
import { PointBuilder } from '../trace-builder.js';
import { fixParser } from './fixes.js';
import { jsonItemsOf, type JsonItem } from './json-items.js';
import { linesOf } from './lines.js';

type Message = Pick<JsonItem, 'value' | 'line'>;

/** The Recorder's API wraps messages in `data`, and its `ocat` in `locations`. */
const LISTS = ['data', 'locations'];

/** A topic is `owntracks/USER/DEVICE`. A `tid` is two letters, which tell devices apart only within one file. */
function deviceOf({ topic, username, device, tid }: JsonObject, { fileId, options }: ReadContext): string | undefined {
  if (options.idColumn === 'none') return undefined;
  if (typeof topic === 'string') return topic.replace(/^owntracks\//, '');
  if (username != null && device != null) return `${toText(username)}/${toText(device)}`;
  return tid == null ? undefined : `${fileId}/${toText(tid)}`;
}

async function* readMessages(
  source: Source,
  batches: AsyncIterable<Message[]>,
  context: ReadContext,
): AsyncGenerator<Piece> {
  const builder = new PointBuilder(source, context);
  const parseFix = fixParser(source, context);
  for await (const messages of batches) {
    for (const { value, line } of messages) {
      if (value._type === 'location') {
        const { lon, lat, alt: altitude, tst: time, acc: accuracy } = value;
        const fix = parseFix({ line, lon, lat, altitude, time, accuracy });
        if (fix) builder.point(deviceOf(value, context), fix);
      } else if (!LISTS.some((key) => Array.isArray(value[key]))) {
        context.count('OwnTracks messages with no location skipped', 1);
      }
    }
    if (builder.full) yield builder.take();
  }
  if (builder.length > 0) yield builder.take();
}

/** A line of the Recorder's .rec file is a time, a tag and a message. */
async function* recordedMessages(source: Source, context: ReadContext): AsyncGenerator<Message[]> {
  for await (const lines of linesOf(source)) {
    yield lines.flatMap(({ text, line }) => {
      let problem = '';
      try {
        const value = parseJson(text.slice(Math.max(0, text.indexOf('{'))));
        if (isObject(value)) return [{ value, line }];
      } catch (error) {
        problem = ` (${messageOf(error)})`;
      }
      context.reject(
        { file: source.name, line },
        `found ${quote(text)}${problem}. Expected a time, a tag and a JSON message.`,
      );
      return [];
    });
  }
}

export const ownTracksRec: Format = {
  read: (source, _part, context) => readMessages(source, recordedMessages(source, context), context),
};

export const ownTracksJson: Format = {
  read: (source, _part, context) => readMessages(source, jsonItemsOf(source, LISTS, context), context),
};
