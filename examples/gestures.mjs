// Trains on simulated gestures, puts the array back on turned, and calibrates from one repetition.
import { calibrateGestures, evaluateGestures, simulateGestures, trainGestures } from 'myoloom';

const record = (options) => simulateGestures({ layout: 'ring-16x2', repetitions: 1, ...options }).recording;

const { model } = trainGestures([record({ repetitions: 3 })]);
const calibrated = calibrateGestures(model, [record({ trial: 2, turn: 3 })]);
const test = [record({ trial: 3, turn: 3 })];

console.log(`The array has turned by ${calibrated.shift.toFixed(1)} electrodes (simulated)`);
console.log(`Accuracy before: ${evaluateGestures(model, test).accuracy.toFixed(2)}`);
console.log(`Accuracy after: ${evaluateGestures(calibrated.model, test).accuracy.toFixed(2)}`);
