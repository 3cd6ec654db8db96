// The same hand without WebGL: outlined rods, the farthest first.
import { colour } from '../ui/theme.ts';
import { type HandPainter, type PlacedRod, RODS, VIEW } from './bones.ts';

function outlineOf([[x0, y0], [x1, y1]]: PlacedRod, index: number, grow = 0): Path2D {
  const [from, to] = RODS[index];
  const heading = Math.atan2(y1 - y0, x1 - x0);
  const path = new Path2D();
  path.arc(x0, y0, from.radius + grow, heading + Math.PI / 2, heading - Math.PI / 2);
  path.arc(x1, y1, to.radius + grow, heading - Math.PI / 2, heading + Math.PI / 2);
  path.closePath();
  return path;
}

/** The last rods are the digits', three each; all before them are the arm and palm. */
const DIGIT_RODS = 15;

export function flatPainter(canvas: HTMLCanvasElement): HandPainter {
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  const body = RODS.length - DIGIT_RODS;
  const parts = [
    [...Array(body).keys()],
    ...[0, 3, 6, 9, 12].map((first) => [0, 1, 2].map((bone) => body + first + bone)),
  ];

  function drawHand(rods: PlacedRod[]): void {
    const depth = (part: number[]): number => part.reduce((total, rod) => total + rods[rod][1][2], 0) / part.length;
    for (const part of parts.toSorted((a, b) => depth(a) - depth(b))) {
      for (const [fill, grow] of [
        [colour('muted'), 1],
        [colour('hand'), 0],
      ] as const) {
        context.fillStyle = fill;
        for (const rod of part) context.fill(outlineOf(rods[rod], rod, grow));
      }
    }
  }

  return {
    draw(hand, ghost) {
      const scale = canvas.height / VIEW.height;
      context.resetTransform();
      context.clearRect(0, 0, canvas.width, canvas.height);
      context.setTransform(scale, 0, 0, -scale, canvas.width / 2, canvas.height / 2);
      const silhouette = new Path2D();
      for (const [index, rod] of ghost?.entries() ?? []) silhouette.addPath(outlineOf(rod, index));
      context.fillStyle = `${colour('series-2')}88`;
      context.fill(silhouette);
      drawHand(hand);
    },
    close() {},
  };
}
