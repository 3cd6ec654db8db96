import { groupBy } from '../core/group.ts';
import { digits, pText } from '../core/number-text.ts';
import type { StudyPreview, StudyResult } from '../study/run.ts';
import { conditionName } from '../study/table.ts';
import { statisticText, testedText, testName } from '../study/wording.ts';
import { columns } from './output.ts';

const MOST_LINES = 40;

export function firstOf(lines: readonly string[], where: string, most = MOST_LINES): string[] {
  return lines.length > most ? [...lines.slice(0, most), `and ${lines.length - most} more in ${where}`] : [...lines];
}

export function previewLines({ title, conditions, people, jobs, cached }: StudyPreview): string[] {
  return [
    title,
    `${conditions} condition(s), ${people} ${people === 1 ? 'person' : 'people'}, ${jobs} job(s), ${cached} in the cache`,
  ];
}

export function studyLines(result: StudyResult): string[] {
  const { measures, summary, tests, files } = result;
  const shown = summary.filter(({ measure }) => measures.includes(measure));
  const means = [...groupBy(shown, ({ condition }) => conditionName(condition))].map(([name, own]) => [
    `${name}${own[0].optimistic ? ' (optimistic)' : ''}`,
    ...measures.map((measure) => {
      const found = own.find((each) => each.measure === measure);
      return found
        ? `${digits(found.mean)}${found.sd === undefined ? '' : ` ± ${digits(found.sd, 2)}`} ${found.unit}`
        : '–';
    }),
  ]);
  const verdicts = tests.map((test) => [
    testName(test),
    [test.measure, test.group].filter(Boolean).join(', '),
    testedText(test) ?? '',
    test.p === undefined
      ? test.estimate === undefined
        ? test.notes[0]
        : digits(test.estimate)
      : `${statisticText(test)}, ${test.alternative && test.alternative !== 'two-sided' ? 'one-sided ' : ''}p = ${pText(test.p)}${test.pAdjusted === undefined ? '' : `, corrected ${pText(test.pAdjusted)}`}`,
  ]);
  return [
    ...(result.simulated ? ['Simulated data'] : []),
    ...previewLines(result),
    ...(means.length > 0
      ? ['', ...firstOf(columns([['mean ± SD over people', ...measures], ...means]), files.summary)]
      : []),
    ...(verdicts.length > 0 ? ['', ...firstOf(columns(verdicts), files.tests)] : []),
    '',
    `wrote ${files.results} and ${files.report}`,
  ];
}
