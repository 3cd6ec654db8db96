import { MyoloomError, numberIn, oneOf } from '../core/errors.ts';
import type { RunOptions } from '../core/progress.ts';
import type { RecordingSource } from '../core/recording.ts';
import { expandFeatures, type FeatureName } from '../signal/features.ts';

export const GESTURE_RECIPES = ['default', 'felt', 'textile', 'stretchable'] as const;
export const GESTURE_CLASSIFIERS = [
  'prototypes',
  'blend',
  'lda',
  'shrunk-lda',
  'qda',
  'knn',
  'svm',
  'mlp',
  'templates',
  'bayesian-network',
  'cnn',
] as const;
export type RecipeName = (typeof GESTURE_RECIPES)[number];
export type ClassifierName = (typeof GESTURE_CLASSIFIERS)[number];

/** `person` is needed only to split by person. */
export type GestureRecording = RecordingSource & { person?: string };

/** How confidences become decisions. */
export interface DecisionOptions {
  /** The majority of this many latest windows decides. Default 1: no vote. */
  vote?: number;
  /** A window whose best confidence is lower than this, from 0 to 1, gets no label. Default 0. */
  reject?: number;
}

/** Which labelled windows are used. */
export interface WindowChoice {
  /** Only these repetitions. */
  repetitions?: readonly number[];
  /** Seconds left out at both ends of each stretch of one label. */
  guard?: number;
}

export interface GestureOptions extends RunOptions, DecisionOptions, WindowChoice {
  recipe?: string;
  /** A classifier in place of the recipe's, or the name of a recipe. */
  classifier?: string;
  /** Features or sets of them, in place of the recipe's. */
  features?: readonly string[];
  windowMs?: number;
  hopMs?: number;
  /** Hz; 0 for no notch. Detected unless given. */
  mains?: number;
  /** The label of rest. Found by its name or its quietness unless given. */
  rest?: string;
  /** Maximal contractions of each gesture, to which levels and the textile recipe's threshold refer. */
  mvc?: readonly RecordingSource[];
  /** Of the networks. */
  epochs?: number;
}

export interface Recipe {
  name: RecipeName;
  classifier: ClassifierName;
  /** `maps` are the default's log amplitudes and correlations; `raw` are the filtered samples. */
  features: FeatureName[] | 'maps' | 'raw';
  windowMs: number;
  hopMs: number;
}

const RECIPES: Record<RecipeName, Omit<Recipe, 'name'>> = {
  default: { classifier: 'prototypes', features: 'maps', windowMs: 250, hopMs: 50 },
  felt: { classifier: 'bayesian-network', features: expandFeatures(['felt']), windowMs: 500, hopMs: 500 },
  textile: { classifier: 'lda', features: expandFeatures(['textile']), windowMs: 250, hopMs: 125 },
  stretchable: { classifier: 'cnn', features: 'raw', windowMs: 250, hopMs: 250 },
};

export const MAX_VOTE = 1000;

export function checkDecisionOptions({ vote = 1, reject = 0 }: DecisionOptions): Required<DecisionOptions> {
  return {
    vote: numberIn('the vote', vote, { min: 1, max: MAX_VOTE, whole: true }),
    reject: numberIn('the rejection threshold', reject, { min: 0, max: 1 }),
  };
}

/** On an armband of up to this many channels, the default is the blend. */
const ARMBAND_CHANNELS = 10;

export function resolveRecipe(options: GestureOptions, channels = Infinity): Recipe {
  const asked = oneOf('the classifier', options.classifier ?? 'default', [...GESTURE_CLASSIFIERS, ...GESTURE_RECIPES]);
  const implied = asked === 'cnn' ? 'stretchable' : GESTURE_RECIPES.find((name) => name === asked);
  const name =
    options.recipe === undefined ? (implied ?? 'default') : oneOf('the recipe', options.recipe, GESTURE_RECIPES);
  if (implied && implied !== 'default' && implied !== name) {
    throw new MyoloomError('option', `the classifier ${asked} belongs to the recipe ${implied}, not to ${name}`);
  }
  const base = RECIPES[name];
  const features = options.features ? expandFeatures(options.features) : base.features;
  const ofMaps = channels <= ARMBAND_CHANNELS ? 'blend' : 'prototypes';
  const usual = name !== 'default' ? base.classifier : features === 'maps' ? ofMaps : 'shrunk-lda';
  const classifier = GESTURE_CLASSIFIERS.find((each) => each === asked) ?? usual;
  if ((classifier === 'cnn') !== (features === 'raw')) {
    throw new MyoloomError(
      'option',
      classifier === 'cnn'
        ? 'the CNN takes raw windows, not features; choose another classifier for them'
        : `the stretchable recipe gives raw windows; name the features for ${classifier}`,
    );
  }
  if ((classifier === 'prototypes' || classifier === 'blend') && features !== 'maps') {
    throw new MyoloomError('option', `the ${classifier} classifier works only on the default recipe's own features`);
  }
  return {
    name,
    classifier,
    features,
    windowMs: numberIn('the window in ms', options.windowMs ?? base.windowMs, { min: 10, max: 10_000 }),
    hopMs: numberIn('the hop in ms', options.hopMs ?? base.hopMs, { min: 1, max: 10_000 }),
  };
}
