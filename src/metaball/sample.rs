//! Models to try things on. Each stands on y = 0 and faces +z.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3, Vec3, dvec3, vec3};

use super::{Ball, Metaballs};

/// The seconds after which [`splash`] repeats.
pub const SPLASH_SECONDS: f64 = 2.0;

/// A ball that, alone, is seen with the radius `seen`. A denser one blends less with the others.
fn ball(center: DVec3, seen: f64, density: f64, color: Vec3) -> Ball {
    let level = (0.5 / density.abs()).min(0.5);
    let part = 0.5 + ((1.0 - 2.0 * level).asin() / 3.0).sin();
    Ball {
        density,
        color,
        ..Ball::new(center, seen / part)
    }
}

/// The balls, with a mirror image of each that is off the plane x = 0.
fn mirrored(half: impl IntoIterator<Item = Ball>) -> Metaballs {
    let both = half.into_iter().flat_map(|ball| {
        let [x, y, z, w] = ball.rotation.to_array();
        let image = Ball {
            center: ball.center * dvec3(-1.0, 1.0, 1.0),
            rotation: DQuat::from_xyzw(x, -y, -z, w),
            ..ball
        };
        std::iter::once(ball).chain((ball.center.x != 0.0).then_some(image))
    });
    model(both.collect())
}

fn model(balls: Vec<Ball>) -> Metaballs {
    Metaballs::new(0.5, balls).expect("the samples' balls are valid")
}

/// A sitting teddy bear of 48 spheres, some negative, about 2 high.
pub fn bear() -> Metaballs {
    const FUR: Vec3 = vec3(0.66, 0.42, 0.22);
    const PALE: Vec3 = vec3(0.94, 0.82, 0.62);
    const DARK: Vec3 = vec3(0.07, 0.05, 0.05);
    const RED: Vec3 = vec3(0.80, 0.10, 0.14);
    let rows = [
        // Body, belly and tail.
        ([0.0, 0.50, 0.0], 0.47, 2.0, FUR),
        ([0.0, 0.86, 0.0], 0.33, 2.0, FUR),
        ([0.0, 0.55, 0.27], 0.25, 2.0, PALE),
        ([0.0, 0.22, -0.50], 0.11, 3.0, PALE),
        // Head, cheek, muzzle, nose, eye and mouth.
        ([0.0, 1.53, 0.02], 0.39, 4.0, FUR),
        ([0.17, 1.42, 0.14], 0.17, 1.0, FUR),
        ([0.0, 1.42, 0.37], 0.15, 4.0, PALE),
        ([0.0, 1.48, 0.53], 0.05, 14.0, DARK),
        ([0.15, 1.63, 0.375], 0.04, 60.0, DARK),
        ([0.0, 1.36, 0.53], 0.03, -2.0, DARK),
        ([0.045, 1.37, 0.52], 0.022, -2.0, DARK),
        // Ear, its lining and its hollow.
        ([0.33, 1.89, 0.0], 0.14, 4.0, FUR),
        ([0.335, 1.895, 0.04], 0.07, 3.0, PALE),
        ([0.34, 1.90, 0.13], 0.08, -5.0, PALE),
        // Arm.
        ([0.38, 0.96, 0.03], 0.14, 2.0, FUR),
        ([0.53, 0.87, 0.11], 0.13, 2.0, FUR),
        ([0.64, 0.77, 0.22], 0.13, 2.0, FUR),
        ([0.69, 0.72, 0.34], 0.10, 3.0, PALE),
        // Leg, foot and sole.
        ([0.30, 0.21, 0.24], 0.19, 2.0, FUR),
        ([0.41, 0.18, 0.47], 0.16, 2.0, FUR),
        ([0.50, 0.18, 0.68], 0.16, 3.0, FUR),
        ([0.53, 0.33, 0.73], 0.12, 3.0, FUR),
        ([0.54, 0.20, 0.79], 0.09, 4.0, PALE),
        // Bow tie and buttons.
        ([0.0, 1.13, 0.33], 0.045, 10.0, RED),
        ([0.09, 1.13, 0.32], 0.05, 8.0, RED),
        ([0.17, 1.13, 0.29], 0.075, 8.0, RED),
        ([0.0, 0.92, 0.39], 0.033, 14.0, RED),
        ([0.0, 0.77, 0.49], 0.033, 14.0, RED),
        ([0.0, 0.60, 0.555], 0.033, 14.0, RED),
        // A tuft.
        ([0.04, 1.92, 0.08], 0.03, 2.0, FUR),
    ];
    mirrored(rows.map(|(center, seen, density, color)| ball(center.into(), seen, density, color)))
}

/// A standing human figure of ellipsoids, about 1.8 high.
pub fn figure() -> Metaballs {
    const SKIN: Vec3 = vec3(0.84, 0.64, 0.52);
    // Each part is seen from one point to another, with a half width and a half depth.
    let rows = [
        // Skull, jaw, nose, ear and neck.
        ([0.0, 1.60, 0.0], [0.0, 1.80, 0.0], 0.076, 0.092),
        ([0.0, 1.565, 0.045], [0.0, 1.70, 0.025], 0.050, 0.052),
        ([0.0, 1.64, 0.108], [0.0, 1.695, 0.092], 0.010, 0.012),
        ([0.080, 1.65, 0.0], [0.084, 1.70, -0.005], 0.006, 0.014),
        ([0.0, 1.45, -0.02], [0.0, 1.63, -0.01], 0.042, 0.044),
        // Chest, collar, breast, waist, hips and buttock.
        ([0.0, 1.14, 0.0], [0.0, 1.49, -0.01], 0.140, 0.098),
        ([0.02, 1.47, -0.02], [0.20, 1.43, -0.015], 0.035, 0.045),
        ([0.065, 1.29, 0.055], [0.075, 1.42, 0.04], 0.062, 0.040),
        ([0.0, 0.97, 0.005], [0.0, 1.25, 0.005], 0.108, 0.080),
        ([0.0, 0.86, 0.0], [0.0, 1.07, 0.0], 0.135, 0.085),
        ([0.07, 0.85, -0.05], [0.065, 1.01, -0.045], 0.065, 0.062),
        // Shoulder, upper arm, elbow, forearm, wrist, hand and thumb.
        ([0.215, 1.35, -0.01], [0.18, 1.47, -0.01], 0.044, 0.048),
        ([0.275, 1.15, -0.02], [0.20, 1.42, -0.01], 0.038, 0.043),
        ([0.285, 1.10, -0.015], [0.265, 1.19, -0.02], 0.025, 0.027),
        ([0.335, 0.92, 0.025], [0.275, 1.15, -0.015], 0.032, 0.034),
        ([0.35, 0.86, 0.035], [0.325, 0.96, 0.02], 0.017, 0.021),
        ([0.37, 0.73, 0.055], [0.347, 0.88, 0.035], 0.015, 0.037),
        ([0.345, 0.79, 0.10], [0.345, 0.865, 0.055], 0.010, 0.010),
        // Thigh, knee, calf, shin and foot.
        ([0.11, 0.52, 0.01], [0.085, 0.95, 0.005], 0.068, 0.075),
        ([0.112, 0.44, 0.01], [0.11, 0.58, 0.015], 0.040, 0.043),
        ([0.122, 0.19, -0.02], [0.113, 0.49, -0.01], 0.048, 0.052),
        ([0.125, 0.03, -0.025], [0.12, 0.26, -0.015], 0.027, 0.031),
        ([0.122, 0.036, -0.06], [0.15, 0.028, 0.17], 0.039, 0.029),
    ];
    mirrored(rows.map(|(from, to, width, depth)| {
        let (from, to) = (DVec3::from(from), DVec3::from(to));
        Ball {
            scale: dvec3(width, from.distance(to) / 2.0, depth) / width,
            rotation: DQuat::from_rotation_arc(DVec3::Y, (to - from).normalize()),
            ..ball(from.midpoint(to), width, 1.6, SKIN)
        }
    }))
}

/// A drop that falls into a puddle and throws up a crown, at a moment. Every moment has the same
/// number of balls.
pub fn splash(seconds: f64) -> Metaballs {
    const WATER: Vec3 = vec3(0.20, 0.52, 0.86);
    const FOAM: Vec3 = vec3(0.80, 0.92, 1.0);
    const JETS: u32 = 18;
    const BEADS: u32 = 20;
    let phase = (seconds / SPLASH_SECONDS).rem_euclid(1.0);
    let phase = if phase.is_finite() { phase } else { 0.0 };
    // From 0 when the drop lands to 1 when all is still.
    let since = ((phase - 0.2) / 0.8).max(0.0);
    let around = |turns: f64, radius: f64, y: f64| {
        dvec3(
            (TAU * turns).cos() * radius,
            y,
            (TAU * turns).sin() * radius,
        )
    };
    // A sunflower's spiral covers the puddle evenly, and a ripple runs out over it.
    let puddle = (0..400).map(f64::from).map(|i| {
        let radius = 1.3 * (i / 400.0).sqrt();
        let wave = (radius - 1.6 * since) * 5.0;
        let height = 0.3 * since * (1.0 - since) * (-wave * wave).exp();
        ball(
            around(i * 0.381_966, radius, 0.1 + height),
            0.12,
            0.4,
            WATER,
        )
    });
    let mut balls: Vec<_> = puddle.collect();
    let fall = (phase / 0.2).min(1.2);
    let size = 0.2 * (4.0 * fall).clamp(0.01, 1.0) * (1.0 - 5.0 * since).max(0.01);
    balls.push(ball(
        DVec3::Y * (1.4 - 1.2 * fall * fall).max(0.1),
        size,
        1.0,
        FOAM,
    ));
    for (jet, bead) in (0..JETS).flat_map(|jet| (1..=BEADS).map(move |bead| (jet, bead))) {
        let (along, tip) = (f64::from(bead) / f64::from(BEADS), bead == BEADS);
        let speed = along * (1.0 + 0.12 * f64::from(jet * 7 % 5)) * if tip { 1.12 } else { 1.0 };
        let flight = (since / (0.55 + 0.45 * along)).min(1.0);
        let height = 0.08 + 2.6 * speed * flight * (1.0 - flight);
        let radius = 0.2 + (0.35 + 0.35 * speed) * flight.sqrt();
        let center = around(f64::from(jet) / f64::from(JETS), radius, height);
        let seen = if tip { 0.05 } else { 0.085 - 0.04 * along };
        let density = if tip { 1.0 } else { 0.45 };
        balls.push(ball(
            center,
            seen,
            density,
            WATER.lerp(FOAM, (along * (height - 0.08).min(1.0)) as f32),
        ));
    }
    model(balls)
}
