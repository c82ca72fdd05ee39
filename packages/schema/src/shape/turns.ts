// Where one turn of a repeated group ends and the next begins. Greedy reading gives each turn all that it can hold, which
// may leave the last one too little, or the group too few. Only a repeated child that can fill a turn alone leaves any
// choice, so its runs are counted and dealt out again, and nothing is searched.
import type { Field, Group, Layout, Slot, Step } from './layout.js';
import { canBeEmpty, countOf, type Properties } from './occurrences.js';

/** Turns that follow one another, in which the children of one slot have nothing between them. */
interface Run {
  readonly turns: Properties[];
  readonly items: unknown[];
}

interface Shortfall {
  readonly slot: Slot;
  readonly count: number;
  readonly path: readonly (string | number)[];
}

const elastic = new WeakMap<Layout, readonly Slot[]>();

/** The slots of a turn whose children could as well be spread over several turns. */
export function elasticSlots(item: Layout): readonly Slot[] {
  let slots = elastic.get(item);
  if (!slots) {
    const all = slotsIn(item.root);
    const isOnly = (slot: Slot): boolean =>
      all.every((other) => other === slot || other.field !== slot.field);
    elastic.set(item, (slots = loneSlots(item.root).filter((slot) => slot.max > 1 && isOnly(slot))));
  }
  return slots;
}

/** The slots of a layout whose groups can be valid although their greedy turns are not. */
export function slotsToRegroup(layout: Layout): Slot[] {
  const mayFallShort = ({ field, min }: Slot): boolean =>
    field.kind === 'group' &&
    elasticSlots(field.item).some((inner) => min > 1 || inner.min > 1 || mayFallShort(inner));
  return slotsIn(layout.root).filter(mayFallShort);
}

/** The layout by which a turn is read. It leaves the minimum of an elastic slot to be checked when the group ends. */
export function turnLayout(item: Layout): Layout {
  const slots = elasticSlots(item);
  const relaxSlot = (slot: Slot): Slot =>
    slots.includes(slot) ? { ...slot, min: Math.min(slot.min, 1) } : slot;
  const relax = (group: Group): Group => ({
    ...group,
    steps: group.steps.map((step) => (step.kind === 'slot' ? relaxSlot(step) : relax(step))),
  });
  return { ...item, root: relax(item.root), plainSlots: item.plainSlots?.map(relaxSlot) };
}

/** The same children in turns that each have enough, and in at least `least` turns, as far as that can be done. */
export function regroup(item: Layout, greedy: readonly Properties[], least: number): readonly Properties[] {
  let turns = greedy;
  for (const slot of elasticSlots(item)) {
    let lacking = Math.max(0, least - turns.length);
    turns = runsOf(item, slot.field, turns).flatMap((run) => {
      const count = Math.min(run.turns.length + lacking, mostTurnsOf(slot, run));
      if (count < run.turns.length) return run.turns;
      lacking -= count - run.turns.length;
      return deal(item, slot, run, count);
    });
  }
  return turns;
}

/** Each elastic slot of some turns that has too few children, and the way to it. */
export function* shortfalls(item: Layout, turns: readonly Properties[]): Iterable<Shortfall> {
  for (const slot of elasticSlots(item)) {
    const { field, min } = slot;
    for (const [index, turn] of turns.entries()) {
      const count = countOf(field, turn);
      if (count > 0 && count < min) yield { slot, count, path: [index, field.key] };
      if (count === 0 || field.kind !== 'group') continue;
      for (const inner of shortfalls(field.item, turn[field.key] as Properties[])) {
        yield { ...inner, path: [index, field.key, ...inner.path] };
      }
    }
  }
}

function slotsIn(step: Step): Slot[] {
  return step.kind === 'slot' ? [step] : step.steps.flatMap(slotsIn);
}

/** The slots that can be all of a step's content. */
function loneSlots(step: Step): Slot[] {
  if (step.kind === 'slot') return [step];
  const required = step.kind === 'sequence' ? step.steps.filter((child) => !canBeEmpty(child)) : [];
  return required.length > 1 ? [] : (required.length === 1 ? required : step.steps).flatMap(loneSlots);
}

/** The properties of a turn that hold children, in the order in which those came. */
function keysOf(turn: Properties, { fields }: Layout): string[] {
  const isFilled = (key: string): boolean =>
    fields.some((field) => field.key === key && countOf(field, turn) > 0);
  return Object.keys(turn).filter(isFilled);
}

/** Each turn is in one run. A turn without the field is a run of its own, with no items. */
function runsOf(item: Layout, field: Field, turns: readonly Properties[]): Run[] {
  const runs: Run[] = [];
  let open: Run | undefined;
  for (const turn of turns) {
    const keys = keysOf(turn, item);
    const run = open && keys[0] === field.key ? open : { turns: [], items: [] };
    if (run !== open) runs.push(run);
    run.turns.push(turn);
    // A repeated field holds an array.
    if (countOf(field, turn) > 0) for (const child of turn[field.key] as unknown[]) run.items.push(child);
    open = keys.at(-1) === field.key ? run : undefined;
  }
  return runs;
}

function mostTurnsOf({ field, min }: Slot, { items }: Run): number {
  const most = field.kind === 'group' ? mostTurns(field.item, items as Properties[]) : items.length;
  return Math.floor(most / Math.max(1, min));
}

function mostTurns(item: Layout, turns: readonly Properties[]): number {
  return elasticSlots(item)
    .flatMap((slot) =>
      runsOf(item, slot.field, turns).map((run) => mostTurnsOf(slot, run) - run.turns.length),
    )
    .reduce((sum, more) => sum + Math.max(0, more), turns.length);
}

/** Spreads a run over `count` turns. What came before its items stays in the first, and what came after in the last. */
function deal(layout: Layout, { field, min, max }: Slot, run: Run, count: number): Properties[] {
  const least = Math.max(1, min);
  const items =
    field.kind === 'group' ? regroup(field.item, run.items as Properties[], count * least) : run.items;
  const [first = {}, last = first] = [run.turns[0], run.turns.at(-1)];
  const [opening, closing] = [keysOf(first, layout), keysOf(last, layout)];
  const before = opening.slice(0, opening.indexOf(field.key)).map((key) => [key, first[key]] as const);
  const after = closing.slice(closing.indexOf(field.key) + 1).map((key) => [key, last[key]] as const);
  let dealt = 0;
  return Array.from({ length: count }, (_, index) => {
    const left = count - 1 - index;
    const end = left === 0 ? items.length : Math.min(dealt + max, items.length - left * least);
    const own = [field.key, items.slice(dealt, end)] as const;
    dealt = end;
    const turn: Properties = Object.fromEntries([
      ...(index === 0 ? before : []),
      own,
      ...(left === 0 ? after : []),
    ]);
    for (const { key, repeated } of layout.fields) if (repeated) turn[key] ??= [];
    return turn;
  });
}
