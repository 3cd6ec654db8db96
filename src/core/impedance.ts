/** One sweep of complex impedance. The imaginary part has its true sign: negative for a capacitor. */
export interface ImpedanceSpectrum {
  /** The file's name, with the sweep's where a file holds several. */
  source: string;
  /** The kind of electrode, such as `dry` or `gel`, where the file says. */
  group?: string;
  /** Hz */
  frequency: Float64Array;
  /** Ohms */
  real: Float64Array;
  imaginary: Float64Array;
  /** No phase was measured: `real` holds the modulus and `imaginary` zeros. */
  modulusOnly?: boolean;
  simulated?: boolean;
  /** Anything doubtful, as sentences for the user. */
  warnings?: string[];
}
