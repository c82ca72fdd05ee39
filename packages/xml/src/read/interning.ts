const PLACES = 4096;
const LONGEST_REMEMBERED = 200;

/**
 * The engine's one copy of a text, as it keeps for property names. Two such copies are compared at once, and
 * neither keeps alive the document that it was cut from.
 */
export function intern(text: string): string {
  const holder = Object.create(null) as Record<string, boolean>;
  holder[text] = true;
  for (const key in holder) return key;
  return text;
}

/** A text has one place here: a Map would call into the runtime to hash each text that a parser has just cut. */
const recent = new Array<string | undefined>(PLACES).fill(undefined);
const lastMissed = new Int32Array(PLACES);

/** Interns a text that comes again and again. One that is seen for the first time is not worth it. */
export function internRecent(text: string): string {
  if (text.length > LONGEST_REMEMBERED) return intern(text);
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  const place = hash & (PLACES - 1);
  const known = recent[place];
  if (known === text) return known;
  if (lastMissed[place] === hash) return (recent[place] = intern(text));
  lastMissed[place] = hash;
  return text;
}
