import { fileRoutes } from './file-routes.ts';
import { jobRoutes } from './job-routes.ts';
import { reviewRoutes } from './review-routes.ts';
import type { Routes } from './route.ts';

// biome-ignore format: one line an area
export const ROUTES: Routes = {
  ...fileRoutes,
  ...jobRoutes,
  ...reviewRoutes,
};
