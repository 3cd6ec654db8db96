import {
  CylinderGeometry,
  DirectionalLight,
  Group,
  HemisphereLight,
  Mesh,
  MeshLambertMaterial,
  PerspectiveCamera,
  Scene,
  SphereGeometry,
  Vector3,
  WebGLRenderer,
} from 'three';
import { colour } from '../ui/theme.ts';
import { type HandPainter, type PlacedRod, RODS, VIEW } from './bones.ts';

const UP = new Vector3(0, 1, 0);
const FIELD_DEGREES = 24;

export function solidPainter(canvas: HTMLCanvasElement, context: WebGL2RenderingContext): HandPainter {
  const renderer = new WebGLRenderer({ canvas, context, alpha: true });
  const camera = new PerspectiveCamera(FIELD_DEGREES, 1, 100, 2000);
  camera.position.z = VIEW.height / 2 / Math.tan((FIELD_DEGREES * Math.PI) / 360);
  const sun = new DirectionalLight(0xffffff, 1.9);
  sun.position.set(-0.6, 0.9, 1);
  const scene = new Scene().add(new HemisphereLight(0xffffff, 0x5a6675, 1.5), sun);
  const ball = new SphereGeometry(1, 18, 12);
  const shafts = RODS.map(([from, to]) => new CylinderGeometry(to.radius, from.radius, 1, 18, 1, true));

  function addHand(material: MeshLambertMaterial, renderOrder: number): (rods?: PlacedRod[]) => void {
    const parts = shafts.map((shaft) => [shaft, ball, ball].map((shape) => new Mesh(shape, material)));
    const group = Object.assign(new Group(), { renderOrder }).add(...parts.flat());
    scene.add(group);
    return (rods) => {
      group.visible = rods !== undefined;
      for (const [index, ends] of rods?.entries() ?? []) {
        const [shaft, ...caps] = parts[index];
        for (const [end, cap] of caps.entries()) {
          cap.position.set(...ends[end]);
          cap.scale.setScalar(RODS[index][end].radius);
        }
        const along = caps[1].position.clone().sub(caps[0].position);
        shaft.position.copy(caps[0].position).addScaledVector(along, 0.5);
        shaft.scale.y = along.length();
        shaft.quaternion.setFromUnitVectors(UP, along.normalize());
      }
    };
  }

  const skin = new MeshLambertMaterial();
  // The ghost is drawn twice, first into the depth alone, so that only its outer surface shows.
  const behind = { transparent: true, polygonOffset: true, polygonOffsetFactor: 2, polygonOffsetUnits: 8 };
  const mask = new MeshLambertMaterial({ ...behind, colorWrite: false });
  const veil = new MeshLambertMaterial({ ...behind, opacity: 0.5 });
  const [placeHand, ...placeGhost] = [skin, mask, veil].map(addHand);
  return {
    draw(hand, ghost) {
      skin.color.set(colour('hand'));
      veil.color.set(colour('series-2'));
      placeHand(hand);
      for (const place of placeGhost) place(ghost);
      camera.aspect = canvas.width / canvas.height;
      camera.updateProjectionMatrix();
      renderer.setViewport(0, 0, canvas.width, canvas.height);
      renderer.render(scene, camera);
    },
    close() {
      renderer.dispose();
      renderer.forceContextLoss();
    },
  };
}
