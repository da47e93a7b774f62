// The picture: a camera, or a photo in its place.

import { ask, Dropped } from "./api.js";
import { complain, element, find, guarded, make, write } from "./dom.js";

/** @typedef {{blob: Blob, width: number, height: number}} Shot */

/** The longer side of the frames that are sent. */
const SIDE = 640;
const video = find("#video", HTMLVideoElement);
const still = find("#still", HTMLImageElement);
const cameras = find("#cameras", HTMLSelectElement);
/** @type {Record<string, string>} */
const REASONS = {
  NotAllowedError: "The browser was not allowed to use the camera. Allow it beside the address, or use files.",
  NotFoundError: "No camera was found. Connect one, or use files.",
  NotReadableError: "The camera is busy. Close the program that has it, or use files.",
  TypeError: "A browser gives its camera only to pages on localhost or HTTPS. You can use files.",
};

/** It sends "change" when the camera starts or stops. */
export const stage = new EventTarget();

/** @type {() => boolean} */
export const hasCamera = () => video.srcObject !== null;

/** Until its clock runs, a camera that Chromium calls ready shows only black. @type {() => boolean} */
const hasPicture = () => hasCamera() && video.videoWidth > 0 && video.currentTime > 0;

/** @type {() => void} */
function lay() {
  const shape = still.hidden ? video.videoWidth / video.videoHeight : still.naturalWidth / still.naturalHeight;
  element("#frame").style.setProperty("--shape", String(shape || 4 / 3));
  video.hidden = !still.hidden;
  element("#frame").hidden = !hasCamera() && still.hidden;
  element("#dark").hidden = !element("#frame").hidden;
  element("#camera-bar").hidden = !hasCamera();
}

/** @type {(note: string) => void} */
function stop(note) {
  if (video.srcObject instanceof MediaStream) for (const track of video.srcObject.getTracks()) track.stop();
  video.srcObject = null;
  sessionStorage.removeItem("camera");
  write(element("#camera-note"), note);
  lay();
  stage.dispatchEvent(new Event("change"));
}

/** @type {(id?: string) => Promise<void>} */
async function start(id) {
  stop("Waiting for the camera…");
  try {
    const wish = { deviceId: id ? { exact: id } : undefined, width: 640, height: 480, facingMode: "environment" };
    const stream = await navigator.mediaDevices.getUserMedia({ video: wish });
    stop("");
    video.srcObject = stream;
    // With `autoplay`, a browser would pause it out of sight, and the counting with it.
    video.play().catch(() => {});
    const [track] = stream.getVideoTracks();
    track?.addEventListener("ended", () => stop("The camera was disconnected."));
    const devices = (await navigator.mediaDevices.enumerateDevices()).filter((it) => it.kind === "videoinput");
    const name = (/** @type {MediaDeviceInfo} */ device) => device.label || "Camera";
    cameras.replaceChildren(...devices.map((it) => make("option", { value: it.deviceId }, name(it))));
    cameras.value = track?.getSettings().deviceId ?? "";
    sessionStorage.setItem("camera", cameras.value);
    lay();
    stage.dispatchEvent(new Event("change"));
  } catch (error) {
    stop(REASONS[error instanceof Error ? error.name : ""] ?? "The camera could not be started. You can use files.");
  }
}

/** @returns {Promise<Shot>} */
export function grab() {
  if (!hasPicture()) throw new Error("Turn on the camera first.");
  const scale = Math.min(1, SIDE / Math.max(video.videoWidth, video.videoHeight));
  const [width, height] = [Math.ceil(scale * video.videoWidth), Math.ceil(scale * video.videoHeight)];
  const canvas = make("canvas", { width, height });
  canvas.getContext("2d")?.drawImage(video, 0, 0, width, height);
  return new Promise((resolve, reject) => {
    /** @type {BlobCallback} */
    const done = (blob) => (blob ? resolve({ blob, width, height }) : reject(new Error("The picture is too large.")));
    canvas.toBlob(done, "image/jpeg", 0.9);
  });
}

/**
 * Loads a photo to show in the place of the camera. The server draws one that the browser cannot, such as a HEIC.
 * @type {(blob: Blob) => Promise<Shot>}
 */
export async function loadPhoto(blob) {
  const image = make("img", { src: URL.createObjectURL(blob) });
  /** @type {{picture: string, size: [number, number]}} */
  const { picture, size } = await image.decode().then(
    () => ({ picture: image.src, size: [image.naturalWidth, image.naturalHeight] }),
    () => ask("POST", "picture", blob),
  );
  URL.revokeObjectURL(still.src);
  still.src = picture;
  await still.decode();
  return { blob, width: size[0], height: size[1] };
}

/**
 * Shows the photo that was loaded, or the camera.
 * @type {(isShown: boolean) => void}
 */
export function showPhoto(isShown) {
  still.hidden = !isShown;
  lay();
}

/**
 * Draws closed lines over the picture, whose size is given in their units.
 * @type {(lines: number[][][], size?: [number, number]) => void}
 */
export function drawOutlines(lines, [width, height] = [1, 1]) {
  find("#outline", SVGElement).setAttribute("d", lines.map((line) => `M${line.join("L")}Z`).join(""));
  find("#outline", SVGElement).setAttribute("transform", `scale(${1 / width} ${1 / height})`);
}

/**
 * Gives `look` one frame after the other while `isWanted`. None is taken until the last is done with, so none waits.
 * @type {(isWanted: () => boolean, look: (shot: Shot) => Promise<void>) => Promise<never>}
 */
export async function watch(isWanted, look) {
  const pause = (/** @type {number} */ time) => new Promise((resolve) => setTimeout(resolve, time));
  for (;;) {
    const isLive = hasPicture() && isWanted();
    const soonest = pause(isLive ? 40 : 150);
    try {
      if (isLive) await look(await grab());
    } catch (error) {
      if (!(error instanceof Dropped)) {
        complain(error);
        await pause(2000);
      }
    }
    await soonest;
  }
}

video.onresize = lay;
element("#camera-start").onclick = guarded(() => start());
element("#camera-stop").onclick = () => stop("The camera is off.");
cameras.onchange = guarded(() => start(cameras.value));
if (sessionStorage.getItem("camera") !== null) start();
