import type { Command } from 'commander';
import { analyseBench, type BenchOptions, benchSummary } from '../../electrodes/bench.ts';
import { benchRows } from '../../electrodes/compare-wording.ts';
import { readBytes } from '../../files/disk.ts';
import type { BenchKind } from '../../formats/bench-tables.ts';
import { parseInstrumentTable } from '../../formats/instrument-table.ts';
import { deliver } from '../deliver.ts';
import { defineAmplitudes } from '../electrodes/amplitudes.ts';
import { defineCompare } from '../electrodes/compare.ts';
import { defineNdv, defineVariation } from '../electrodes/recordings.ts';
import { numberFlag, type OutputFlags, withJson, withReport } from '../flags.ts';
import { columns } from '../output.ts';

function defineBench(command: Command, kind: BenchKind, needs: string): Command {
  return command.argument('<file...>', needs).action(async (paths: string[], flags: OutputFlags & BenchOptions) => {
    const results = paths.map((path) => analyseBench(kind, parseInstrumentTable(readBytes(path), path), flags));
    const result = {
      results: results.map(({ source, details }) => ({ source, ...details })),
      summary: results.length > 1 ? benchSummary(results) : undefined,
      simulated: results.some(({ simulated }) => simulated),
      warnings: results.flatMap(({ warnings }) => warnings),
    };
    await deliver(
      flags,
      result,
      () => columns(benchRows(results, true)),
      async () => (await import('../../report/bench-report.ts')).benchReport(results),
    );
  });
}

export function define(command: Command): void {
  const add = (name: string, summary: string): Command =>
    withReport(withJson(command.command(name).description(summary)));
  defineCompare(add('compare', 'two arrays side by side, with tests and effect sizes'));
  defineVariation(add('variation', 'the change of amplitude from one recording to the next'));
  defineAmplitudes(
    withJson(command.command('amplitudes').description('paired areas of EMG segments, for Bland-Altman')),
  );
  defineNdv(add('ndv', 'whether EMG varies less along the arm than around it'));
  defineBench(
    add('cv', 'peaks, charge and capacitance of cyclic voltammograms'),
    'cv',
    'tables of potential, current and time',
  )
    .option('--scan-rate <v/s>', 'where the table has no times', numberFlag('--scan-rate', { above: 0 }))
    .option('--area <cm2>', 'for the charge storage capacity', numberFlag('--area', { above: 0 }));
  defineBench(
    add('resistance', 'resistance against strain or cycles'),
    'resistance',
    'tables of resistance, with strain or cycle',
  );
  defineBench(
    add('roughness', 'Ra, Rq and Rt of a surface'),
    'roughness',
    'profiles of height, or images with a line a row',
  ).option('--order <n>', 'of the levelling (default: 1 for a profile, 2 for an image)', numberFlag('--order'));
}
