import { muovi, muoviPlus } from './muovi.ts';
import type { OtbProtocol } from './otb.ts';
import { otBioLabLight, quattrocento } from './quattrocento.ts';
import { sessantaquattro, sessantaquattroPlus } from './sessantaquattro.ts';

export const OTB_MODELS: ReadonlyMap<string, OtbProtocol> = new Map([
  ['quattrocento', quattrocento],
  ['otbiolab', otBioLabLight],
  ['sessantaquattro', sessantaquattro],
  ['sessantaquattro+', sessantaquattroPlus],
  ['muovi', muovi],
  ['muovi+', muoviPlus],
]);

/** The devices that have a wire protocol, and so an emulator. */
export const WIRED_DEVICES: readonly string[] = [...OTB_MODELS.keys(), 'shimmer', 'lsl'];
