// What several of the pages that show a running device have in common.
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { hasShape, type Movement } from '../../src/cli/studio/movement.ts';
import type { DeviceStatus, ModelStatus } from '../../src/cli/studio/rig-state.ts';
import { extent } from '../../src/core/summary.ts';
import { post } from '../api.ts';
import { moment } from '../feed.ts';
import type { Connected } from '../shell/signal-gate.tsx';
import { ArrayMap } from '../ui/array-map.tsx';
import { Select } from '../ui/fields.tsx';
import { useAction, useFiles } from '../ui/hooks.ts';
import { Button, Card, Empty, Notice, Simulated } from '../ui/parts.tsx';
import { goTo } from '../ui/place.ts';
import { useStore } from '../ui/store.ts';
import { nameText, percentText } from '../ui/text.ts';

const SCALE_HALF_LIFE_SECONDS = 15;

/** Its scale falls slowly, so that rest stays dark after a contraction. */
export function LiveMap({
  device,
  ...choice
}: {
  device: DeviceStatus;
  chosen?: number;
  onChoose?: (channel: number) => void;
}): VNode | null {
  const now = useStore(moment);
  const scale = useRef({ top: 0, time: 0, bad: 0 });
  if (now?.levels.length !== device.channels.length) return null;
  const { bad } = now;
  if (bad.length > scale.current.bad) scale.current.top = 0;
  const faded = scale.current.top * 0.5 ** (Math.abs(now.time - scale.current.time) / SCALE_HALF_LIFE_SECONDS);
  const top = extent([faded, ...now.levels.filter((_, channel) => !bad.includes(channel))])[1];
  scale.current = { top, time: now.time, bad: bad.length };
  return <ArrayMap layout={device.layout} values={now.levels} unit={device.unit} bad={bad} top={top} {...choice} />;
}

export function Meter({
  name,
  share,
  text,
  strong,
}: {
  name: string;
  share: number;
  text: string;
  strong?: boolean;
}): VNode {
  return (
    <li class={strong ? 'meter strong' : 'meter'}>
      <span>{name}</span>
      <i>
        <b style={{ width: `${100 * Math.max(0, Math.min(1, share))}%` }} />
      </i>
      <span>{text}</span>
    </li>
  );
}

export function Confidences({ model }: { model: ModelStatus }): VNode {
  const frame = useStore(moment)?.frame;
  const decided = frame?.kind === 'gestures' ? frame : undefined;
  return (
    <ul class="meters" aria-label="Confidences">
      {model.names.map((name, index) => {
        const share = decided?.confidences[index] ?? 0;
        return (
          <Meter
            key={name}
            name={nameText(name)}
            share={share}
            text={percentText(share)}
            strong={name === decided?.label}
          />
        );
      })}
    </ul>
  );
}

export function PersonControls({ movements }: { movements: readonly Movement[] }): VNode | null {
  const person = useStore(moment)?.person;
  const action = useAction();
  if (!person) return null;
  const names = ['rest', ...movements.filter(hasShape).map(({ name }) => name)];
  return (
    <Card title="The simulated person" actions={<span class="muted">{nameText(person.doing)}</span>}>
      <div class="row">
        <Select
          label="Does"
          value={person.told ?? ''}
          onChange={(movement) => action.run(() => post('person', { movement }))}
          options={[['', 'each in turn'], ...names]}
        />
        <Button onClick={() => action.run(() => post('person', { turn: 2 }))}>
          Turn the array{person.turn ? ` (now ${person.turn})` : ''}
        </Button>
      </div>
      <Notice>{action.error}</Notice>
    </Card>
  );
}

/** Chooses the model that runs, and says so where there is none. */
export function ModelChoice({ rig }: { rig: Connected }): VNode {
  const { model, modelError, task } = rig;
  const listing = useFiles(model?.name);
  const action = useAction();
  const names = listing.value?.files
    .filter(({ kind }) => kind === 'pose' || kind === 'gestures')
    .map(({ name }) => name);
  const run = (name: string): Promise<void> => action.run(() => post('model', { name }));
  const empty =
    names?.length === 0 ? (
      <Empty
        title="No model yet"
        actions={
          <Button primary onClick={() => goTo('train')}>
            Train a model
          </Button>
        }
      >
        Record a protocol and train on it, or add a model on the Files page.
      </Empty>
    ) : (
      names && (
        <Empty
          title="No model is running"
          actions={
            <Button primary disabled={Boolean(task)} onClick={() => run(names[0])}>
              Run the newest
            </Button>
          }
        >
          {names[0]}
        </Empty>
      )
    );
  return (
    <>
      {names && names.length > 0 && (
        <div class="row middle">
          <Select
            label="Model"
            value={model?.name ?? ''}
            disabled={Boolean(task)}
            onChange={run}
            options={[['', 'None'], ...names]}
          />
          {model?.simulated && <Simulated />}
        </div>
      )}
      <Notice>{action.error ?? modelError ?? listing.error}</Notice>
      {!model && empty}
    </>
  );
}
