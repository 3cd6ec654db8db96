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

const ALIASES = new Map([
  ['otbiolablight', 'otbiolab'],
  ['otblight', 'otbiolab'],
  ['shimmer3', 'shimmer'],
  ['sim', 'simulator'],
  ['simulated', 'simulator'],
  ['file', 'replay'],
]);

/** The listed spelling of a device's name. */
export function deviceName(given: string): string {
  const name = given
    .toLowerCase()
    .replace(/[\s_-]/g, '')
    .replace(/plus$/, '+');
  return ALIASES.get(name) ?? name;
}
