//! A cast that is cut into many short dispatches gives the same picture.

use marume::ErrorKind;

use super::*;
use crate::support::{DISGUISE, Random, hostile};

/// A device on which a ray has 1,000 steps, and a round's allowance is small.
fn frugal() -> Gpu {
    gpu().with_shaders_rewritten(|text| {
        let text = text.replace("MAX_STEPS = 131072;", "MAX_STEPS = 1000;");
        let text = text.replace("< job.allowance;", "< 1000u;");
        match std::env::var(DISGUISE).as_deref() {
            Ok("hostile") => hostile(&text),
            _ => text,
        }
    })
}

fn heap(count: u32) -> Metaballs {
    let mut random = Random(4);
    model((0..count).map(|_| ball(random.vector() * 0.5, 0.8, 6.0 / f64::from(count))))
}

#[test]
fn a_heavy_cast_goes_on_in_rounds_that_tell_their_progress() {
    let (gpu, model, camera) = (frugal(), heap(400), front([40, 32]));
    let mut options = plain();
    options.shadows = true;
    let picture = |caster: &Caster| Renderer::new(&gpu).image(&scene(caster), &camera).unwrap();
    let mut caster = Caster::new(&gpu, &model).unwrap();
    gpu.submit(|e| caster.cast(e, &camera, &options)).unwrap();
    let mut shares = vec![caster.resume().unwrap()];
    while shares[shares.len() - 1] < 1.0 {
        shares.push(caster.resume().unwrap());
    }
    assert!(
        shares.len() > 10 && shares[0] < 0.7 && shares.is_sorted(),
        "{shares:?}"
    );
    assert!(picture(&caster) == picture(&cast_on(&gpu, &model, &camera, &options)));
    // Under hostile arithmetic, the other device's pipelines are others.
    if std::env::var_os(DISGUISE).is_none() {
        let at_once = cast_on(super::gpu(), &model, &camera, &options);
        assert!(picture(&caster).pixels() == pixels(&at_once, &camera));
    }
}

#[test]
fn a_pass_longer_than_the_steps_of_a_ray_is_an_error() {
    let (gpu, model) = (frugal(), model(vec![ball(DVec3::ZERO, 1.0, 0.01); 1100]));
    let mut caster = Caster::new(&gpu, &model).unwrap();
    gpu.submit(|e| caster.cast(e, &front([8, 8]), &plain()))
        .unwrap();
    assert_eq!(caster.finish().unwrap_err().kind(), ErrorKind::Limit);
}
