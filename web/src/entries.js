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
export const settle_sides = "B";
export const scan_items = "C";
export const tally_items = "D";
export const item_vertices = "E";
export const item_rims = "F";
export const item_indices = "G";
export const item_paint = "H";

// Drawing
export const plain_vertex = "I";
export const painted_vertex = "J";
export const colored_fragment = "K";
export const textured_fragment = "L";
export const caster_vertex = "M";
export const caster_fragment = "N";
export const screen_vertex = "O";
export const blur_fragment = "P";
export const backdrop_fragment = "Q";
export const segment_vertex = "R";
export const segment_fragment = "S";

// Shading, and materials with more than a texture
export const occlusion_fragment = "T";
export const smoothing_fragment = "U";
export const unseen_fragment = "V";
export const mapped_fragment = "W";
export const cutout_fragment = "X";
export const peel_fragment = "Y";
export const blended_fragment = "Z";
