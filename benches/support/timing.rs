//! Wall-clock medians, for the benchmarks that print tables of their own.

use std::time::Instant;

use marume::gpu::Gpu;

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median of `rounds` runs of a job, each waited for, after one that compiles its kernels.
pub fn median_ms(
    gpu: &Gpu,
    rounds: usize,
    mut job: impl FnMut() -> marume::Result<()>,
) -> marume::Result<f64> {
    let mut times = Vec::new();
    for _ in 0..=rounds {
        let start = Instant::now();
        job()?;
        gpu.wait()?;
        times.push(start.elapsed().as_secs_f64() * 1e3);
    }
    Ok(median(times.split_off(1)))
}
