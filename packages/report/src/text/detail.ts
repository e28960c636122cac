/** How much of each part of the report is shown. */
export interface Detail {
  /** Rows for a sentence, and for a value such as a parameter list. */
  readonly prose: number;
  readonly value: number;
  /** Levels of the label tree, and the labels named on either side of the fault at each; -1 leaves out even their count. */
  readonly depth: number;
  readonly siblings: number;
  /** Of the first suspect. */
  readonly state: number;
  readonly shaders: number;
  readonly loops: number;
  readonly frames: number;
  readonly otherSuspects: number;
  /** Of findings, waits, addresses, warnings and steps, each. */
  readonly items: number;
  readonly messages: number;
}

/** The report uses the first of these with which it fits the screen. */
export const details: readonly Detail[] = [
  {
    prose: 5,
    value: 4,
    depth: 10,
    siblings: 2,
    state: 10,
    shaders: 5,
    loops: 4,
    frames: 4,
    otherSuspects: 6,
    items: 6,
    messages: 3,
  },
  {
    prose: 4,
    value: 3,
    depth: 8,
    siblings: 1,
    state: 6,
    shaders: 4,
    loops: 3,
    frames: 3,
    otherSuspects: 4,
    items: 4,
    messages: 2,
  },
  {
    prose: 4,
    value: 2,
    depth: 6,
    siblings: 0,
    state: 4,
    shaders: 3,
    loops: 2,
    frames: 2,
    otherSuspects: 3,
    items: 4,
    messages: 1,
  },
  {
    prose: 3,
    value: 2,
    depth: 5,
    siblings: -1,
    state: 3,
    shaders: 2,
    loops: 2,
    frames: 1,
    otherSuspects: 2,
    items: 3,
    messages: 1,
  },
  {
    prose: 3,
    value: 1,
    depth: 4,
    siblings: -1,
    state: 2,
    shaders: 2,
    loops: 1,
    frames: 1,
    otherSuspects: 1,
    items: 2,
    messages: 1,
  },
  {
    prose: 2,
    value: 1,
    depth: 3,
    siblings: -1,
    state: 1,
    shaders: 2,
    loops: 1,
    frames: 1,
    otherSuspects: 0,
    items: 1,
    messages: 1,
  },
  {
    prose: 1,
    value: 1,
    depth: 2,
    siblings: -1,
    state: 0,
    shaders: 1,
    loops: 1,
    frames: 1,
    otherSuspects: 0,
    items: 1,
    messages: 0,
  },
];

export const screenHeight = 48;
