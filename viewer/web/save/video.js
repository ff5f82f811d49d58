// A stretch of the run as a video. Each frame is drawn for its own time, so none is ever dropped.

import { colour, prepared } from "../canvas.js";
import { showTime } from "../data/show.js";
import { webm } from "./webm.js";

export const RATE = 30;
const [WIDTH, HEIGHT, SHARPNESS] = [1280, 720, 4 / 3];
const KEY_FRAME_EVERY = 2 * RATE;

export function frameCount({ from, to, speed }) {
  return Math.max(Math.round(((to - from) / speed) * RATE), 1);
}

/** Resolves to a WebM file, or to null once `carryOn(share done)` returns false. */
export async function renderVideo(scene, stretch, carryOn) {
  const config = { codec: "vp8", width: WIDTH, height: HEIGHT, framerate: RATE, bitrate: 5e6 };
  if (!window.VideoEncoder || !(await VideoEncoder.isConfigSupported(config)).supported) {
    const where = isSecureContext ? "in this browser" : "over a network: use a saved page";
    throw new Error(`Video cannot be made ${where}`);
  }
  const frames = [];
  let failure = null;
  const output = (chunk) => {
    frames.push({ bytes: new Uint8Array(chunk.byteLength), isKey: chunk.type === "key" });
    chunk.copyTo(frames.at(-1).bytes);
  };
  const encoder = new VideoEncoder({ output, error: (error) => (failure = error) });
  encoder.configure(config);
  const [canvas, count] = [document.createElement("canvas"), frameCount(stretch)];
  const framed = scene.size;
  canvas.getContext("2d", { willReadFrequently: true });
  try {
    for (let n = 0; n < count && !failure; n++) {
      if (!carryOn(n / count)) return null;
      paintFrame(canvas, scene, framed, stretch.from + (n * stretch.speed) / RATE, stretch.speed);
      const frame = frameOf(canvas, n);
      encoder.encode(frame, { keyFrame: n % KEY_FRAME_EVERY === 0 });
      frame.close();
      // The page stays alive meanwhile, and unencoded frames do not pile up.
      do await new Promise((done) => setTimeout(done));
      while (encoder.encodeQueueSize > 4 && !failure);
    }
    if (failure) throw failure;
    await encoder.flush();
  } finally {
    if (encoder.state !== "closed") encoder.close();
  }
  if (frames.length !== count) throw new Error("The browser's encoder dropped frames");
  return webm(frames, { codec: "V_VP8", width: WIDTH, height: HEIGHT, rate: RATE });
}

/** In BT.601's limited range, which players take VP8 to have. A browser's own would look pale. */
function frameOf(canvas, number) {
  const { data } = canvas.getContext("2d").getImageData(0, 0, WIDTH, HEIGHT);
  const area = WIDTH * HEIGHT;
  const planes = new Uint8Array(1.5 * area);
  const chroma = new Float32Array(area / 2).fill(128.5);
  for (let y = 0, n = 0; y < HEIGHT; y++) {
    for (let x = 0; x < WIDTH; x++, n++) {
      const r = data[4 * n];
      const g = data[4 * n + 1];
      const b = data[4 * n + 2];
      planes[n] = 16.5 + 0.257 * r + 0.504 * g + 0.098 * b;
      const square = (y >> 1) * (WIDTH / 2) + (x >> 1); // Four pixels share their colour.
      chroma[square] += (-0.148 * r - 0.291 * g + 0.439 * b) / 4;
      chroma[square + area / 4] += (0.439 * r - 0.368 * g - 0.071 * b) / 4;
    }
  }
  planes.set(chroma, area);
  const timestamp = Math.round((1e6 * number) / RATE);
  const size = { codedWidth: WIDTH, codedHeight: HEIGHT };
  const colorSpace = { matrix: "smpte170m", fullRange: false };
  return new VideoFrame(planes, { format: "I420", timestamp, colorSpace, ...size });
}

function paintFrame(canvas, scene, { width, height }, time, speed) {
  const size = [WIDTH / SHARPNESS, HEIGHT / SHARPNESS];
  const context = prepared(canvas, ...size, SHARPNESS);
  // The scene keeps the shape that it has on the page, or the frame would cut some of it off.
  const scale = Math.min(size[0] / width, size[1] / height);
  context.fillStyle = colour("floor");
  context.fillRect(0, 0, ...size);
  context.save();
  context.translate((size[0] - scale * width) / 2, (size[1] - scale * height) / 2);
  context.scale(scale, scale);
  scene.paint(context, width, height, time);
  context.restore();
  const leaves = scene.player.run.busyAt(time).map(({ label }) => label);
  const caption = [showTime(time), speed !== 1 && `${speed}×`, ...leaves]
    .filter(Boolean)
    .join("   ");
  Object.assign(context, { font: `14px ${colour("mono")}`, fillStyle: colour("panel") });
  context.fillRect(36, 8, context.measureText(caption).width + 16, 24);
  context.fillStyle = colour("ink");
  context.fillText(caption, 44, 21);
}
