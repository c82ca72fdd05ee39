// A JSON Schema as a tree. A branch is made only when it is opened, since types may refer to themselves.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Empty } from '../parts/notices.js';

/** The keywords that the explorer's schemas have. */
interface Schema {
  readonly $ref?: string;
  readonly $defs?: Readonly<Record<string, Schema>>;
  readonly type?: string;
  readonly description?: string;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly items?: Schema;
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly enum?: readonly unknown[];
  readonly const?: unknown;
  readonly examples?: readonly unknown[];
  readonly contentEncoding?: string;
  readonly contentMediaType?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly maxLength?: number;
}

/** A schema in words, and the schemas inside it. */
interface Outline {
  readonly kind: string;
  readonly notes: readonly string[];
  readonly members: readonly {
    readonly name: string;
    readonly schema: Schema;
    readonly isOptional: boolean;
  }[];
}

/** The shape of a message. */
export function Shape({ root }: { root: Schema }): JSX.Element {
  const { kind, members } = outlineOf(root, root);
  if (members.length === 0) {
    return <Empty>{kind === 'object' ? 'It has no values.' : `It is one value: ${kind}.`}</Empty>;
  }
  return <Members members={members} root={root} depth={0} />;
}

function Members({
  members,
  root,
  depth,
}: {
  members: Outline['members'];
  root: Schema;
  depth: number;
}): JSX.Element {
  return (
    <ul class="shape">
      {members.map((member, place) => (
        <Member key={place} member={member} root={root} depth={depth} isAmongFew={members.length <= 4} />
      ))}
    </ul>
  );
}

function Member(props: {
  member: Outline['members'][number];
  root: Schema;
  depth: number;
  isAmongFew: boolean;
}): JSX.Element {
  const { member, root, depth, isAmongFew } = props;
  const [isOpen, setOpen] = useState(depth === 0 && isAmongFew);
  const { kind, notes, members } = outlineOf(member.schema, root);
  const line = (
    <>
      <code>{member.name}</code> <span class="kind">{kind}</span>
      {member.isOptional && <span class="optional">optional</span>}
      {notes.length > 0 && <small>{notes.join(' ')}</small>}
    </>
  );
  if (members.length === 0) return <li class="leaf">{line}</li>;
  return (
    <li>
      <details open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>{line}</summary>
        {isOpen && <Members members={members} root={root} depth={depth + 1} />}
      </details>
    </li>
  );
}

function outlineOf(schema: Schema, root: Schema, depth = 0): Outline {
  const notes = notesOf(schema);
  const around = (inner: Schema, name: (kind: string) => string): Outline => {
    const outline = depth < 20 ? outlineOf(inner, root, depth + 1) : { kind: '…', notes: [], members: [] };
    return { ...outline, kind: name(outline.kind), notes: [...notes, ...outline.notes] };
  };
  const name = schema.$ref?.split('/').at(-1);
  if (name !== undefined) {
    return around(root.$defs?.[name] ?? {}, (kind) => (kind === 'object' ? name : kind));
  }
  if (schema.items) return around(schema.items, (kind) => `list of ${kind}`);
  const choices = schema.oneOf ?? schema.anyOf;
  if (choices?.[0] && choices[1]?.type === 'null') return around(choices[0], (kind) => `${kind} or null`);
  if (choices?.[0]?.type === 'number') return around(choices[0], (kind) => kind);
  if (choices) {
    return {
      kind: 'one of',
      notes,
      members: choices.map((choice) => ({ name: 'or', schema: choice, isOptional: false })),
    };
  }
  const members = Object.entries(schema.properties ?? {}).map(([key, inner]) => ({
    name: key,
    schema: inner,
    isOptional: !schema.required?.includes(key),
  }));
  const kind =
    schema.contentEncoding ?? (schema.contentMediaType === 'application/xml' ? 'XML' : schema.type);
  return {
    kind: kind ?? (schema.const === undefined ? 'any value' : JSON.stringify(schema.const)),
    notes,
    members,
  };
}

function notesOf({ description, enum: values, examples, minimum, maximum, maxLength }: Schema): string[] {
  const listed = values
    ?.slice(0, 30)
    .map((value) => JSON.stringify(value))
    .join(', ');
  // The range of an xs:int goes without saying.
  const isTight = (bound: number | undefined): bound is number =>
    bound !== undefined && Math.abs(bound) < 2 ** 31 - 1;
  return [
    description,
    listed !== undefined && `One of ${listed}${(values?.length ?? 0) > 30 ? ', …' : '.'}`,
    examples && `Such as ${String(examples[0])}.`,
    isTight(minimum) && `At least ${minimum}.`,
    isTight(maximum) && `At most ${maximum}.`,
    maxLength !== undefined && `Up to ${maxLength} characters.`,
  ].filter((note) => typeof note === 'string');
}
