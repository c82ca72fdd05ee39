import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { FileView } from '../../src/views.js';
import { ask, wordsOf } from '../api.js';
import { sizeText } from '../format.js';

/** A file, and the path of the binary value that it stands for. Without a path, it is a part beside the values. */
export interface Attached {
  readonly file: FileView;
  readonly field: string;
}

interface FilesProps {
  readonly files: readonly Attached[];
  readonly fields: readonly string[];
  readonly onChange: (files: readonly Attached[]) => void;
}

/** The files that go with a request. A new one takes the first binary value that is free. */
export function Files({ files, fields, onChange }: FilesProps): JSX.Element {
  const [news, setNews] = useState('');
  const free = fields.filter((field) => !files.some((other) => other.field === field));
  const attach = async (input: HTMLInputElement): Promise<void> => {
    const [body] = input.files ?? [];
    if (!body) return;
    setNews(`Reading ${body.name}…`);
    try {
      const file = await ask<FileView>(`files?name=${encodeURIComponent(body.name)}`, {
        method: 'POST',
        body,
      });
      onChange([...files, { file, field: free[0] ?? '' }]);
      setNews('');
    } catch (error) {
      setNews(wordsOf(error));
    }
    input.value = '';
  };
  return (
    <div class="files">
      {files.map((attached, place) => (
        <div class="bar" key={attached.file.id}>
          <span class="grow">
            {attached.file.name} <small>{sizeText(attached.file.size)}</small>
          </span>
          <select
            aria-label={`The place of ${attached.file.name}`}
            value={attached.field}
            onChange={({ currentTarget }) =>
              onChange(files.with(place, { ...attached, field: currentTarget.value }))
            }
          >
            {[attached.field, ...free].filter(Boolean).map((field) => (
              <option key={field} value={field}>
                as {field}
              </option>
            ))}
            <option value="">as a further part</option>
          </select>
          <button
            class="quiet"
            aria-label={`Remove ${attached.file.name}`}
            onClick={() => onChange(files.toSpliced(place, 1))}
          >
            Remove
          </button>
        </div>
      ))}
      <div class="bar">
        <label class="button">
          Attach a file
          <input type="file" class="unseen" onChange={({ currentTarget }) => void attach(currentTarget)} />
        </label>
        <small role="status">{news}</small>
      </div>
    </div>
  );
}
