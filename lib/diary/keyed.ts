import { createHmac } from 'node:crypto';

/** The same for one key and the same parts, and not to be guessed without the key. */
export const digest = (key: string, ...parts: readonly unknown[]): Buffer =>
  createHmac('sha256', key).update(JSON.stringify(parts)).digest();

export const pseudonymOf = (key: string, id: string): string => digest(key, 'id', id).toString('hex', 0, 10);
