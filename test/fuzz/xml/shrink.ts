/** So that a long text cannot hold up the report. */
const MOST_ATTEMPTS = 4000;

/** Cuts pieces out of a text for as long as it `stillFails`, so that a finding can be read at a glance. */
export function shrink(text, stillFails) {
  let characters = [...text];
  let attempts = 0;
  for (let size = characters.length; size > 0; size = size > 12 ? size >> 1 : size - 1) {
    for (let at = 0; at < characters.length && attempts++ < MOST_ATTEMPTS;) {
      const shorter = characters.toSpliced(at, size);
      if (stillFails(shorter.join(''))) characters = shorter;
      else at += Math.ceil(size / 8);
    }
  }
  return characters.join('');
}
