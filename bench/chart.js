// A bar chart as SVG. It has no background, and mid-tones that show on both light and dark pages.
import { figure } from "./report.js";

const WIDTH = 720;
const LABELS = 225;
const LONGEST_BAR = 430;
const TOP = 36;
const ROW = 28;
const BAR = 18;
const GREY = "#747d88";
const BLUE = "#2f7fe8";

const escapeXml = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

export function drawChart(title, bars) {
  const sorted = bars.toSorted((a, b) => b.value - a.value);
  const rows = sorted.map(({ name, value }, at) => {
    const length = Math.max(1, Math.round((value / sorted[0].value) * LONGEST_BAR));
    return `<g transform="translate(${LABELS} ${TOP + at * ROW})" fill="${name.startsWith("bytejq") ? BLUE : GREY}">
    <text x="-10" y="14" text-anchor="end">${escapeXml(name)}</text>
    <rect width="${length}" height="${BAR}" rx="2"/>
    <text x="${length + 8}" y="14">${figure(value)}</text>
  </g>`;
  });
  const height = TOP + rows.length * ROW;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}"
  role="img" font-family="system-ui, sans-serif" font-size="14">
  <title>${escapeXml(title)}</title>
  <text x="${WIDTH / 2}" y="18" text-anchor="middle" font-weight="600" fill="${GREY}">${escapeXml(title)}</text>
  ${rows.join("\n  ")}
</svg>
`;
}
