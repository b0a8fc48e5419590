// A photographer's studio that travels with the camera: key, fill and rim lights under a soft sky.
//
// Highlights are the GGX lobe (Walter, Marschner, Li and Torrance 2007) with Schlick's Fresnel term.
// A thin clear coat mirrors a soft box as well: its straight edges bend at the least dent.

const KEY = vec3f(-0.4924, 0.6566, 0.5713);
const KEY_COLOR = vec3f(0.92, 0.85, 0.76);
const FILL = vec3f(0.8018, 0.0535, 0.5952);
const FILL_COLOR = vec3f(0.15, 0.18, 0.23);
const RIM = vec3f(0.6202, 0.4341, -0.6534);
const RIM_COLOR = vec3f(0.62, 0.68, 0.78);
const SKY_COLOR = vec3f(0.25, 0.27, 0.31);
const FLOOR_COLOR = vec3f(0.11, 0.095, 0.085);

struct Finish {
    color: vec3f,
    roughness: f32,
    metallic: f32,
}

// Lambert's cosine for a light of some size, which reaches a little way round the model.
fn wrapped(cosine: f32) -> f32 {
    const REACH = 0.25;
    let edge = clamp(cosine + REACH, 0.0, 2.0 * REACH);
    return max(cosine, edge * edge / (4.0 * REACH));
}

fn highlight(normal: vec3f, to_eye: vec3f, to_light: vec3f, width: f32) -> f32 {
    let sum = to_eye + to_light;
    let length_squared = max(dot(sum, sum), 0.05);
    let along = dot(normal, sum);
    let spread = min(along * along / length_squared, 1.0) * (width * width - 1.0) + 1.0;
    // The last factor is Kelemen and Szirmay-Kalos's stand-in for masking.
    return width * width / (spread * spread) * max(dot(normal, to_light), 0.0) / length_squared;
}

// How much of the soft box around the key light is seen along `direction`.
fn soft_box(direction: vec3f, blur: f32) -> f32 {
    let across = normalize(vec3f(KEY.z, 0.0, -KEY.x));
    let on_box = vec2f(dot(direction, across), dot(direction, cross(KEY, across)));
    let outside = abs(on_box) / max(dot(direction, KEY), 1e-3) - vec2f(0.42, 0.3);
    let inside = 1.0 - smoothstep(vec2f(-blur), vec2f(blur), outside);
    return inside.x * inside.y;
}

// Keeps colours as they are up to a knee, and above it rolls them off towards white.
fn tone_map(light: vec3f) -> vec3f {
    const KNEE = 0.7;
    let peak = max(max(light.r, light.g), max(light.b, KNEE));
    let over = peak - KNEE;
    let mapped = KNEE + (1.0 - KNEE) * over / (over + 1.0 - KNEE);
    let excess = peak - mapped;
    return mix(light * (mapped / peak), vec3f(mapped), excess / (excess + 2.0));
}

// The shares of the key light, and of all the others, that arrive.
struct Visibility {
    key: f32,
    ambient: f32,
}

fn shade(finish: Finish, normal: vec3f, to_eye: vec3f, up: vec3f) -> vec3f {
    return tone_map(reflected(Visibility(1.0, 1.0), finish, normal, to_eye, up));
}

fn reflected(visibility: Visibility, finish: Finish, normal: vec3f, to_eye: vec3f, up: vec3f) -> vec3f {
    // The key light is wide, so a hollow loses some of it too.
    let key = visibility.key * mix(1.0, visibility.ambient, 0.55);
    let diffuse = key * KEY_COLOR * wrapped(dot(normal, KEY))
        + visibility.ambient * (FILL_COLOR * wrapped(dot(normal, FILL))
        + RIM_COLOR * wrapped(dot(normal, RIM))
        + mix(FLOOR_COLOR, SKY_COLOR, 0.5 + 0.5 * dot(normal, up)));

    let gloss = 1.0 - finish.roughness;
    let width = max(finish.roughness * finish.roughness, 0.08);
    let mirrored = reflect(-to_eye, normal);
    let horizon = smoothstep(-0.1 - width, 0.1 + width, dot(mirrored, up));
    let specular = key * KEY_COLOR * highlight(normal, to_eye, KEY, width)
        + visibility.ambient * (FILL_COLOR * highlight(normal, to_eye, FILL, width)
        + RIM_COLOR * highlight(normal, to_eye, RIM, width)
        + mix(FLOOR_COLOR, SKY_COLOR, horizon) * 1.8);
    let grazing = 1.0 - min(abs(dot(normal, to_eye)), 1.0);
    let head_on = mix(vec3f(0.04), finish.color, finish.metallic);
    let fresnel = head_on + (1.0 - head_on) * gloss * grazing * grazing * grazing * grazing * grazing;
    let coat = key * soft_box(mirrored, 0.02 + 0.5 * width) * gloss * gloss * gloss * 0.8;

    return finish.color * (1.0 - finish.metallic) * diffuse + fresnel * specular + coat;
}
