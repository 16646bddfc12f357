// Draws each scene's figures onto one canvas, laid out as on the page, and sends the pictures back.

const CAPTION_HEIGHT = 44;
const TITLE_HEIGHT = 22;
const MARGIN = 10;

// Where the page's grid puts each panel: the browser's own layout, on a hidden copy.
function places(panels, width, height) {
  const grid = document.createElement("div");
  grid.style.cssText = `position: fixed; visibility: hidden; display: grid; gap: ${MARGIN}px; grid-auto-flow: row dense;
    grid-template-columns: repeat(12, 1fr); grid-auto-rows: 1fr; left: ${MARGIN}px; top: ${CAPTION_HEIGHT}px;
    width: ${width - 2 * MARGIN}px; height: ${height - CAPTION_HEIGHT - MARGIN}px`;
  for (const { columns, rows } of panels) {
    grid.appendChild(document.createElement("div")).style.gridArea = `span ${rows} / span ${columns}`;
  }
  document.body.append(grid);
  const boxes = [...grid.children].map((cell) => cell.getBoundingClientRect());
  grid.remove();
  return boxes;
}

async function photograph(Plotly, { caption, panels }, frame, [width, height]) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = canvas.getContext("2d");
  pen.fillStyle = "white";
  pen.fillRect(0, 0, width, height);
  pen.fillStyle = "#262730";
  pen.font = "bold 20px sans-serif";
  pen.fillText(caption, MARGIN, 28, width - 2 * MARGIN);
  pen.font = "bold 14px sans-serif";
  for (const [place, box] of places(panels, width, height).entries()) {
    const { data, layout, frames } = JSON.parse(panels[place].figure);
    const shown = frames?.length ? frames[Math.min(frame, frames.length - 1)].data : data;
    const size = { width: Math.floor(box.width), height: Math.floor(box.height) - TITLE_HEIGHT };
    const picture = new Image();
    picture.src = await Plotly.toImage({ data: shown, layout }, { format: "png", ...size });
    await picture.decode();
    pen.fillText(panels[place].title, box.x, box.y + 15, box.width);
    pen.drawImage(picture, Math.round(box.x), Math.round(box.y) + TITLE_HEIGHT);
  }
  return canvas.toDataURL("image/png");
}

export default function ({ parentElement, data: { scenes, size, mostPictures }, setTriggerValue }) {
  const note = parentElement.querySelector("p");
  if (note.textContent) return;
  note.textContent = "Drawing…";
  const last = scenes.at(-1);
  const ownFrames = Math.max(...last.panels.map((panel) => JSON.parse(panel.figure).frames?.length ?? 0));
  const shots = scenes.map((scene) => [scene, 0]);
  for (let frame = 1; frame < ownFrames && shots.length < mostPictures; frame++) shots.push([last, frame]);
  window.corrcorePlotly.then(async (Plotly) => {
    const pictures = [];
    for (const [scene, frame] of shots) {
      if (!note.isConnected) return;
      note.textContent = `Drawing picture ${pictures.length + 1} of ${shots.length}…`;
      pictures.push(await photograph(Plotly, scene, frame, size));
    }
    setTriggerValue("pictures", pictures);
  }).catch(() => { note.textContent = "This browser could not draw the pictures."; });
}
