import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { Button } from './parts.tsx';

interface FieldProps<T> {
  label: string;
  value: T;
  onChange: (value: T) => void;
  disabled?: boolean;
}

type Choice = string | readonly [value: string, text: string];

export function Select({
  label,
  value,
  onChange,
  disabled,
  options,
}: FieldProps<string> & { options: readonly Choice[] }): VNode {
  return (
    <label class="field">
      <span>{label}</span>
      <select
        aria-label={label}
        value={value}
        disabled={disabled}
        onChange={(event) => onChange(event.currentTarget.value)}
      >
        {options.map((option) => {
          const [key, text] = typeof option === 'string' ? [option, option] : option;
          return (
            <option key={key} value={key}>
              {text}
            </option>
          );
        })}
      </select>
    </label>
  );
}

export function TextField({
  label,
  value,
  onChange,
  disabled,
  placeholder,
}: FieldProps<string> & { placeholder?: string }): VNode {
  return (
    <label class="field">
      <span>{label}</span>
      <input
        value={value}
        disabled={disabled}
        placeholder={placeholder}
        spellcheck={false}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
    </label>
  );
}

export function Checkbox({ label, value, onChange, disabled }: FieldProps<boolean>): VNode {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={value}
        disabled={disabled}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      <span>{label}</span>
    </label>
  );
}

/** A button that asks for files on the user's computer. */
export function FileButton({ label, onFiles }: { label: string; onFiles: (files: File[]) => unknown }): VNode {
  const input = useRef<HTMLInputElement>(null);
  const take = (element: HTMLInputElement): void => {
    onFiles([...(element.files ?? [])]);
    element.value = '';
  };
  return (
    <>
      <Button onClick={() => input.current?.click()}>{label}</Button>
      <input ref={input} type="file" multiple hidden onChange={(event) => take(event.currentTarget)} />
    </>
  );
}
