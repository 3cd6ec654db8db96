import type { ComponentChildren, VNode } from 'preact';
import type { Action } from './hooks.ts';

interface Parent {
  children?: ComponentChildren;
}

interface Headed extends Parent {
  title: string;
  /** Controls to the right of the title. */
  actions?: ComponentChildren;
}

export function Page({ title, lead, actions, children }: Headed & { lead?: ComponentChildren }): VNode {
  return (
    <div class="page">
      <header>
        <div>
          <h1>{title}</h1>
          {lead && <p class="muted">{lead}</p>}
        </div>
        <div class="row">{actions}</div>
      </header>
      {children}
    </div>
  );
}

export function Card({ title, actions, children }: Partial<Headed>): VNode {
  return (
    <section class="card" aria-label={title}>
      {title && (
        <header>
          <h2>{title}</h2>
          <div class="row">{actions}</div>
        </header>
      )}
      {children}
    </section>
  );
}

interface ButtonProps extends Parent {
  onClick?: () => unknown;
  primary?: boolean;
  /** Sends its `Form`. */
  submit?: boolean;
  disabled?: boolean;
  /** For a button that stays down. */
  pressed?: boolean;
  /** Only shown; `useKeys` binds it. */
  shortcut?: string;
}

export function Button({ onClick, primary, submit, disabled, pressed, shortcut, children }: ButtonProps): VNode {
  return (
    <button
      type={submit ? 'submit' : 'button'}
      class={primary ? 'primary' : undefined}
      disabled={disabled}
      aria-pressed={pressed}
      aria-keyshortcuts={shortcut}
      onClick={() => onClick?.()}
    >
      {children}
      {shortcut && (
        <span class="key" aria-hidden="true">
          {shortcut}
        </span>
      )}
    </button>
  );
}

/** Enter in any of its fields sends it. */
export function Form({ onSubmit, children }: Parent & { onSubmit: () => unknown }): VNode {
  const submit = (event: Event): void => {
    event.preventDefault();
    onSubmit();
  };
  return (
    <form class="stack" onSubmit={submit}>
      {children}
    </form>
  );
}

/** Shows nothing without children, so `<Notice>{error}</Notice>` needs no condition. */
export function Notice({
  kind = 'error',
  children,
}: Parent & { kind?: 'error' | 'warning' | 'info' | 'good' }): VNode | null {
  if (!children) return null;
  return (
    <div class={`notice ${kind}`} role={kind === 'error' ? 'alert' : 'status'}>
      {children}
    </div>
  );
}

export function Warnings({ of }: { of?: readonly string[] }): VNode {
  return (
    <Notice kind="warning">{of?.length ? [...new Set(of)].map((text) => <p key={text}>{text}</p>) : undefined}</Notice>
  );
}

/** What stands where there is nothing yet: say why, and offer the next step. */
export function Empty({ title, actions, children }: Headed): VNode {
  return (
    <div class="empty">
      <h2>{title}</h2>
      <p class="muted">{children}</p>
      <div class="row">{actions}</div>
    </div>
  );
}

export const Simulated = (): VNode => <span class="badge simulated">Simulated</span>;

export function Figures({ of }: { of: readonly (readonly [label: string, value: string])[] }): VNode {
  return (
    <dl class="figures">
      {of.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Table({ head, rows }: { head: readonly string[]; rows: readonly ComponentChildren[][] }): VNode {
  return (
    <div class="scroll">
      <table>
        <thead>
          <tr>
            {head.map((name) => (
              <th key={name}>{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells, row) => (
            <tr key={row}>
              {cells.map((cell, column) => (
                <td key={column}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** An action's progress with a button to cancel it, or its error. */
export function ActionStatus({ of, label }: { of: Action; label: string }): VNode {
  const { busy, error, progress, cancel } = of;
  if (!busy) return <Notice>{error}</Notice>;
  return (
    <div class="working" role="status">
      <span>
        {progress?.stage ?? label} <span class="muted">{progress?.note}</span>
      </span>
      {progress ? (
        <progress aria-label={label} max={progress.total} value={progress.done} />
      ) : (
        <progress aria-label={label} />
      )}
      <Button onClick={cancel}>Cancel</Button>
    </div>
  );
}
