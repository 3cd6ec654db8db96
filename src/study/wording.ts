// A study's results as text, for the terminal and for the report alike.
import { digits } from '../core/number-text.ts';
import { TEST_NAMES } from '../stats/wording.ts';
import type { StudyFindings } from './findings.ts';
import type { Finding } from './statistics.ts';

const NAMES: Record<string, [name: string, statistic: string]> = {
  ...TEST_NAMES,
  auto: ['chosen by normality', ''],
  regression: ['linear regression', 't'],
  anova: ['repeated-measures ANOVA', 'F'],
  agreement: ['Bland-Altman agreement', ''],
  cjd: ['cross-joint derivative', ''],
};

export const testName = ({ test }: Finding): string => NAMES[test][0];

export function statisticText({ test, statistic, df }: Finding): string | undefined {
  if (statistic === undefined) return undefined;
  return `${NAMES[test][1]}${df ? `(${df.map((each) => digits(each)).join(', ')})` : ''} = ${digits(statistic)}`;
}

/** Those of the study's measures that some job gave, and the time if it was taken. */
export function shownMeasures({ plan, summary }: StudyFindings): string[] {
  const given = new Set(summary.map(({ measure }) => measure));
  const asked = new Set([...(plan.study.measures ?? plan.analysis.headline), 'inferenceTime']);
  return [...asked].filter((measure) => given.has(measure));
}
