//! Compiles every entry point with FXC and DXC, as wgpu does for Direct3D 12, and prints the times.
//!
//! A program for Windows or Wine: `hlsl FOLDER`, with `d3dcompiler_47.dll` and `dxcompiler.dll` there.

mod com;
mod dxc;
mod fxc;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use marume_hardware::{Result, Variant, exit_code, variants};
use naga::back::hlsl::{self, ShaderModel};

/// HLSL for one entry point.
struct Shader {
    source: String,
    entry: String,
    /// Such as `cs_5_1`.
    profile: String,
}

fn main() -> ExitCode {
    exit_code(check())
}

fn check() -> Result<()> {
    let folder = std::path::absolute(std::env::args_os().nth(1).ok_or("usage: hlsl FOLDER")?)?;
    let fxc = fxc::Fxc::load(&folder.join("d3dcompiler_47.dll"))?;
    let dxc = dxc::Dxc::load(&folder.join("dxcompiler.dll"))?;

    let variants = variants(&["kernels", "shaders"])?;
    let (mut rows, mut refusals) = (Vec::new(), 0);
    let mut areas = BTreeMap::<&str, [Duration; 2]>::new();
    for variant in &variants {
        let mut time = |compiler, model, compile: &dyn Fn(&Shader) -> Result<()>| {
            let shader = translate(variant, model);
            let start = Instant::now();
            if let Err(error) = shader.and_then(|shader| compile(&shader)) {
                eprintln!("{compiler} refuses {}: {error}", variant.name);
                refusals += 1;
            }
            start.elapsed()
        };
        // wgpu gives DXC the adapter's shader model, of which 6.0 is the lowest.
        let times = [
            time("FXC", ShaderModel::V5_1, &|shader| fxc.compile(shader)),
            time("DXC", ShaderModel::V6_0, &|shader| dxc.compile(shader)),
        ];
        for area in [variant.area.as_str(), "total"] {
            let sums = areas.entry(area).or_default();
            *sums = [sums[0] + times[0], sums[1] + times[1]];
        }
        rows.push((variant.name.as_str(), times));
    }
    rows.sort_by_key(|(_, times)| Reverse(times[0]));
    print_table("Entry point", rows);
    print_table("Folder", areas);
    println!("{} variants, {refusals} refusals", variants.len());
    match refusals {
        0 => Ok(()),
        _ => Err("not every shader compiles for Direct3D".into()),
    }
}

fn print_table<'a>(heading: &str, rows: impl IntoIterator<Item = (&'a str, [Duration; 2])>) {
    println!("FXC ms  DXC ms  {heading}");
    for (name, [fxc, dxc]) in rows {
        println!("{:6}  {:6}  {name}", fxc.as_millis(), dxc.as_millis());
    }
}

/// naga's defaults are wgpu's options, but for the numbers of the registers.
fn translate(variant: &Variant, shader_model: ShaderModel) -> Result<Shader> {
    let options = hlsl::Options {
        shader_model,
        // A draw's first vertex and a dispatch's size, in a space that no `@group` has.
        special_constants_binding: Some(hlsl::BindTarget {
            space: 100,
            ..Default::default()
        }),
        ..Default::default()
    };
    let mut source = String::new();
    let mut written = hlsl::Writer::new(&mut source, &options, &Default::default()).write(
        &variant.module,
        &variant.info,
        None,
    )?;
    let stage = hlsl::shader_stage_to_hlsl_str(variant.entry_point().stage);
    Ok(Shader {
        entry: written.entry_point_names.remove(0)?,
        profile: format!("{stage}_{}", shader_model.to_str()),
        source,
    })
}
