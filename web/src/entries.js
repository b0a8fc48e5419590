// The letter of each WGSL entry point that the viewer runs, in the order of src/io/page/kernels.rs.

// The lattice scheme
export const regular_vertices = "a";
export const centroids = "b";
export const vertices = "c";
export const wide_corners = "d";
export const tangent_planes = "e";
export const straight_corners = "f";
export const weights = "g";
export const halves = "h";
export const centers = "i";
export const inner_points = "j";

// Catmull-Clark
export const gather = "k";
export const refine = "l";
export const sector_limits = "m";
export const joins = "n";

// Animation
export const morph = "o";
export const skin = "p";

// Adaptive detail
export const measure = "q";
export const cull_tiles = "r";
export const scan_pairs = "s";
export const list_items = "t";
export const scan_level = "u";
export const scan_rest = "v";
export const plan_items = "w";
export const check_output = "x";
export const fit_output = "y";
export const finish_detail = "z";
export const find_factors = "A";
export const scan_items = "B";
export const tally_items = "C";
export const item_vertices = "D";
export const item_rims = "E";
export const item_indices = "F";
export const item_paint = "G";

// Drawing
export const plain_vertex = "H";
export const painted_vertex = "I";
export const colored_fragment = "J";
export const textured_fragment = "K";
export const caster_vertex = "L";
export const caster_fragment = "M";
export const screen_vertex = "N";
export const blur_fragment = "O";
export const backdrop_fragment = "P";
export const segment_vertex = "Q";
export const segment_fragment = "R";
