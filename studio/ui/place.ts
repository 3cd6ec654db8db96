// Where in the app the user is: `#/page?key=value`.
import { Store, useStore } from './store.ts';

export interface Place {
  page: string;
  params: Record<string, string | undefined>;
}

function current(): Place {
  const [page, search] = location.hash.replace(/^#\/?/, '').split('?');
  return { page, params: Object.fromEntries(new URLSearchParams(search)) };
}

const place = new Store(current());
addEventListener('hashchange', () => place.set(current()));

export const usePlace = (): Place => useStore(place);

export function linkTo(page: string, params?: Record<string, string>): string {
  return `#/${page}${params ? `?${new URLSearchParams(params)}` : ''}`;
}

/** Like `goTo`, but Back does not return here. */
export function moveTo(page: string, params?: Record<string, string>): void {
  location.replace(linkTo(page, params));
}

export function goTo(page: string, params?: Record<string, string>): void {
  location.hash = linkTo(page, params);
}
