import type { GestureCalibration } from '../gestures/calibrate.ts';
import type { GesturePrediction } from '../gestures/decoder.ts';
import { describeGestureModel, percent } from '../gestures/describe.ts';
import type { GestureEvaluation } from '../gestures/evaluate.ts';
import type { GestureModel } from '../gestures/model.ts';
import type { GestureTraining } from '../gestures/train.ts';
import type { GestureValidation } from '../gestures/validate.ts';
import { activationMap } from './activation-map.ts';
import { activationFigure, confusionFigure, decisionsFigure, turnFigure } from './gestures-figures.ts';
import { type Content, html } from './html.ts';
import { facts, figure, keyFigures, page, section, table } from './page.ts';

const FEATURE_WORDS: Record<string, string> = {
  maps: 'log amplitude over all and in three bands, and correlations between neighbours',
  raw: 'the filtered samples',
};

function modelSections(model: GestureModel): Content {
  const { recipe, classifier, features, rate, channels, array, windowMs, hopMs, vote, reject, badChannels } =
    describeGestureModel(model);
  return [
    section('Activation', activationFigure(model)),
    section(
      'Model',
      facts([
        ['Recipe', `${recipe}, classifier ${classifier}`],
        ['Features', features.map((name) => FEATURE_WORDS[name] ?? name).join(', ')],
        ['Input', `${channels} channels at ${rate} Hz, ${array}`],
        ['Windows', `${windowMs} ms every ${hopMs} ms`],
        [
          'Decisions',
          `${vote > 1 ? `majority of ${vote}` : 'no vote'}, ${reject > 0 ? `rejected below ${reject}` : 'no rejection'}`,
        ],
        ['Channels not used', badChannels.join(', ') || 'none'],
      ]),
    ),
  ];
}

const splitName = ({ split, optimistic }: GestureValidation): string =>
  optimistic ? 'shuffled windows (optimistic)' : `held-out ${split}s`;

function validationSection(validation: GestureValidation): Content {
  const folds = validation.folds.map(({ heldOut, windows, accuracy }) => [heldOut, windows, percent(accuracy)]);
  return section(
    `Tested on ${splitName(validation)}`,
    confusionFigure(validation),
    table(['Held out', 'Windows', 'Accuracy'], folds),
  );
}

/** `replay` is the model run over its own training recordings. It is drawn, and never scored. */
export function gestureTrainingReport(training: GestureTraining, replay: GestureEvaluation, subtitle: string): string {
  const { model, windows, leftOut, warnings } = training;
  const validations = [training.honestValidation, training.validation].filter((each) => each !== undefined);
  const body = [
    keyFigures([
      ...validations.map((each) => [`accuracy on ${splitName(each)}`, percent(each.accuracy)] as const),
      ['gestures', `${model.labels.length}`],
      ['windows learnt from', `${windows.reduce((total, count) => total + count)}`],
      ['windows left out', `${leftOut}`],
    ]),
    validations.map(validationSection),
    section(
      'Decisions on the training data',
      html`<p>The model has seen these recordings, so this shows late reactions and wrong labels, not accuracy.</p>`,
      decisionsFigure(model, replay.labels, replay.traces),
    ),
    modelSections(model),
  ];
  return page({ title: 'Gesture training', subtitle, simulated: model.simulated, warnings, body });
}

export function gestureEvaluationReport(model: GestureModel, evaluation: GestureEvaluation, subtitle: string): string {
  const { accuracy, balancedAccuracy, guard, rejected, files, simulated, warnings } = evaluation;
  const body = [
    keyFigures([
      [guard > 0 ? `accuracy, ${guard} s clear of each change` : 'accuracy', percent(accuracy)],
      ...(guard > 0 ? [['accuracy with the changes', percent(evaluation.accuracyAllWindows)] as const] : []),
      ['mean over gestures', percent(balancedAccuracy)],
      ...(rejected > 0 ? [['rejected', percent(rejected)] as const] : []),
      ['windows', `${evaluation.windows}`],
    ]),
    section('Confusion', confusionFigure(evaluation)),
    section('Decisions over time', decisionsFigure(model, evaluation.labels, evaluation.traces)),
    modelSections(model),
    files.length > 1 &&
      section(
        'Recordings',
        table(
          ['File', 'Windows', 'Accuracy'],
          files.map((file) => [file.source, file.windows, percent(file.accuracy)]),
        ),
      ),
  ];
  return page({ title: 'Gesture evaluation', subtitle, simulated, warnings, body });
}

export function gesturePredictionReport(
  model: GestureModel,
  { decisions, warnings }: GesturePrediction,
  source: string,
): string {
  const body = [
    section('Decisions over time', decisionsFigure(model, model.labels, [{ source, decisions }])),
    modelSections(model),
  ];
  return page({ title: 'Gesture decisions', subtitle: source, simulated: model.simulated, warnings, body });
}

export function gestureCalibrationReport(calibration: GestureCalibration, subtitle: string): string {
  const { model, shift, match, gain, curve, channelGains, gestures, warnings } = calibration;
  const gains = activationMap(model.layout, channelGains, { label: 'Gain against training', bad: model.badChannels });
  const body = [
    keyFigures([
      ['shift, in electrodes', shift.toFixed(2)],
      ['match of the maps (r)', match.toFixed(2)],
      ['gain against training', gain.toFixed(2)],
      ['windows', `${calibration.windows}`],
    ]),
    section('Turn', html`<p>Found from ${gestures.join(', ')}.</p>`, turnFigure(curve, shift)),
    section('Gain', figure('How much louder each channel is than in training. The model divides by this.', gains)),
    modelSections(model),
  ];
  return page({ title: 'Gesture calibration', subtitle, simulated: model.simulated, warnings, body });
}
