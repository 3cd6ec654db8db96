import FFT from 'fft.js';

/** Takes real samples and returns bins 0 to size / 2 as real, imaginary, real, ... in an array that it reuses. */
export type RealTransform = (samples: ArrayLike<number>) => Float64Array;

export function nextPowerOfTwo(size: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(1, size)));
}

/** The discrete Fourier transform of `size` real samples. Any size works; a power of two is fastest. */
export function realTransform(size: number): RealTransform {
  if (size < 4 || size !== nextPowerOfTwo(size)) return chirpTransform(size);
  const fft = new FFT(size);
  const output = new Float64Array(2 * size);
  const bins = output.subarray(0, size + 2);
  return (samples) => {
    fft.realTransform(output, samples);
    return bins;
  };
}

/** Bluestein's algorithm: the transform as a convolution with a chirp, padded to a power of two. */
function chirpTransform(size: number): RealTransform {
  const padded = nextPowerOfTwo(Math.max(4, 2 * size - 1));
  const fft = new FFT(padded);
  const [time, frequency, kernel] = [0, 1, 2].map(() => new Float64Array(2 * padded));
  const chirp = new Float64Array(2 * size);
  for (let i = 0; i < size; i++) {
    const angle = (Math.PI * ((i * i) % (2 * size))) / size;
    chirp[2 * i] = Math.cos(angle);
    chirp[2 * i + 1] = -Math.sin(angle);
    for (const at of [i, (padded - i) % padded]) time.set([chirp[2 * i], -chirp[2 * i + 1]], 2 * at);
  }
  fft.transform(kernel, time);
  const bins = new Float64Array(2 * ((size >> 1) + 1));
  return (samples) => {
    time.fill(0);
    for (let i = 0; i < 2 * size; i++) time[i] = samples[i >> 1] * chirp[i];
    fft.transform(frequency, time);
    multiplyComplex(frequency, frequency, kernel);
    fft.inverseTransform(time, frequency);
    multiplyComplex(bins, time, chirp);
    return bins;
  };
}

function multiplyComplex(product: Float64Array, a: Float64Array, b: Float64Array): void {
  for (let i = 0; i < product.length; i += 2) {
    const real = a[i] * b[i] - a[i + 1] * b[i + 1];
    product[i + 1] = a[i] * b[i + 1] + a[i + 1] * b[i];
    product[i] = real;
  }
}
