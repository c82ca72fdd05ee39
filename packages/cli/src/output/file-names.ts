/** Gives a function that turns someone else's names into file names which stay in their folder and never clash. */
export function fileNamer(): (name: string) => string {
  const taken = new Set<string>();
  return (name) => {
    const plain = name.replace(/[^\p{L}\p{N}_.-]|^\./gu, '_').slice(0, 100) || '_';
    let free = plain;
    // Some file systems ignore letter case.
    for (let count = 2; taken.has(free.toLowerCase()); count++) free = `${plain}-${count}`;
    taken.add(free.toLowerCase());
    return free;
  };
}
