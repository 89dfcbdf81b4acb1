// Turns of phrase that the panels share.

export const number = (value) => value.toLocaleString("en");
export const counted = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
export const spell = ([row, col]) => `${row},${col}`;
export const capital = (text) => text[0].toUpperCase() + text.slice(1);
export const CONTROL = /Mac/.test(navigator.platform) ? "⌘" : "Ctrl";

// The library's cures name command-line options. Where the page has a control, name that.
const CURES = [
  [/ If they are no damage, give --passable in place of --blocks\./, ""],
  [/ If the map truly has none, say that you have looked\./, ""],
  [/Confirm or change it, as x,y,width,height/, "Confirm it, or drag its edges"],
  [/: if that is water, give --water "#\w+"/, ""],
  [/To change that, give --(blocks|passable) .*/, "Its switch in the legend changes that."],
  [/in --blocks or --passable changed/, "changed"],
  [/swap the two, as lon,lat has .*/, "give the latitude first."],
  [/give --frame an X,Y,WIDTH,HEIGHT on it/, "draw it on the picture"],
  [/^NO DOTS FOUND: (.)/, (_, first) => first.toUpperCase()],
  [/with: imgmaze tune .*--sample.*/, "with Pick, under Tune."],
  [/with: imgmaze tune .*--colour 'NAME=.*/, "with Add a missed symbol, under Tune."],
  [/name the class with: imgmaze tune .*/, "use Pick, under Tune."],
  [/give --mask, or else --water none/, "mark it under Check; if not, set Water to none"],
  [/give --water none/, "set Water to none"],
  [/give --water "#\w+"/, "pick it as the water, under Tune"],
  [/check --water/, "pick it again"],
  [/give a smaller --grid/, "choose fewer rows or columns"],
  [/give --crop an/, "give the crop an"],
  [/with --crop/, "with Crop"],
  [/ in (a|the) profile\b(?! blocks)/, " under Tune"],
  [/set blocks = true on one/, "tick Blocks for one"],
  [/add --start or --points/, "add one under Route"],
  [/give one, or put a 5 in the matrix/, "add one, or switch one on"],
  [
    /use the profile that it was made with, or one of/,
    "withdraw that correction first, or use one of",
  ],
  [/^The settings: (.)/, (_, first) => first.toUpperCase()],
];

export function forThePage(message) {
  return CURES.reduce((text, [option, control]) => text.replace(option, control), message);
}

/** A heading of a few letters for each name, all different. */
export function shortNames(names) {
  const short = new Map();
  const taken = new Set(names.filter((name) => [...name].length <= 3));
  for (const name of names) {
    let tag = name;
    if ([...name].length > 3) {
      const words = name.split(" ").map((word) => [...word]);
      const stem = words.length > 1 ? words[0][0] + words.at(-1)[0] : words[0].slice(0, 2).join("");
      tag = stem;
      for (let count = 2; taken.has(tag); count++) tag = stem + count;
    }
    taken.add(tag);
    short.set(name, tag);
  }
  return short;
}
