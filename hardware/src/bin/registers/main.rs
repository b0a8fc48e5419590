//! Prints what AMD's compiler makes of every compute kernel, and fails if one spills registers.
//!
//! With `RADV_FORCE_FAMILY` set, Mesa's driver compiles for that chip without its being there.

mod radv;

use std::cmp::Reverse;
use std::process::ExitCode;

use marume_hardware::{Result, exit_code, variants};

fn main() -> ExitCode {
    exit_code(check())
}

fn check() -> Result<()> {
    let compiler = radv::Compiler::open()?;
    let mut rows = Vec::new();
    for variant in variants(&["kernels", "shaders"])? {
        if variant.entry_point().stage == naga::ShaderStage::Compute {
            let statistics = compiler.statistics(&variant);
            let statistics = statistics.map_err(|e| format!("{}: {e}", variant.name))?;
            rows.push((variant.name, statistics));
        }
    }
    rows.sort_by_key(|(_, s)| Reverse((s.vgprs, s.instructions)));

    println!("{}", compiler.name);
    println!("VGPRs  Spilled  SGPRs  Spilled  Scratch  Waves  Instructions  Kernel");
    for (name, s) in &rows {
        println!(
            "{:5}  {:7}  {:5}  {:7}  {:7}  {:5}  {:12}  {name}",
            s.vgprs,
            s.spilled_vgprs,
            s.sgprs,
            s.spilled_sgprs,
            s.scratch_bytes,
            s.waves,
            s.instructions
        );
    }
    let spilling = rows
        .iter()
        .filter(|(_, s)| s.spilled_vgprs + s.spilled_sgprs > 0);
    let spilling = Vec::from_iter(spilling.map(|(name, _)| name.as_str()));
    println!("{} variants, of which {} spill", rows.len(), spilling.len());
    match spilling.is_empty() {
        true => Ok(()),
        false => Err(format!("registers spill in:\n  {}", spilling.join("\n  ")).into()),
    }
}
