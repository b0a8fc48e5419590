// The numbers that stand for the names of the coder's models.

export const COUNT = 0;
export const FLAG = 1;
export const TEXT = 2;
export const STEP = 3;
export const SAME = 4;
export const SIGN = 5;
export const EXPONENT = 6;
export const DIGITS = 7;
export const GATE = 8;
export const SIDES = 9;
export const FOLLOW = 10;
export const FRESH = 11;
export const BACK = 12;
export const RIM = 13;
export const VALENCE = 14;
export const ORDER = 15;
export const MIRROR = 16;
export const CHOICE = 17;
export const ZERO = 18;
export const BUCKET = 19;
export const ESCAPE = 20;
export const FIX = 21;
export const SEAM = 22;
export const MATERIAL = 23;
export const SHAPED_VERTEX = 24;
export const SHAPED_EDGE = 25;
export const SHAPED_VECTOR = 26;

// The kinds of float.
export const OTHER = 0;
export const WEIGHT = 1;
export const SHARPNESS = 2;
export const VECTOR = 3;
export const TIME = 4;
export const KEY = 5;

// The channels. Those of the attributes lie between these two.
export const POSITIONS = 0;
export const OFFSETS = 4;
