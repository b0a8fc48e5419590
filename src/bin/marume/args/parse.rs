//! The values of flags. What a parser refuses is wrong usage.

use std::ops::RangeInclusive;

use clap::builder::RangedI64ValueParser;
use marume::convert::VoxelOptions;
use marume::glam::DVec3;
use marume::io::mrl;
use marume::lattice::Scheme;
use marume::render::Background;

pub type Parsed<T> = Result<T, String>;

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|n: &f64| n.is_finite())
}

/// A parser of numbers within a range.
pub fn number_in(range: RangeInclusive<f64>) -> impl Fn(&str) -> Parsed<f64> + Clone {
    move |text| {
        let (least, most) = (range.start(), range.end());
        (number(text).filter(|number| range.contains(number)))
            .ok_or_else(|| format!("expected a number from {least} to {most}"))
    }
}

/// A parser of whole numbers within a range.
pub fn count_in(range: RangeInclusive<u32>) -> RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(i64::from(*range.start())..=i64::from(*range.end()))
}

pub fn resolution() -> RangedI64ValueParser<u32> {
    count_in(VoxelOptions::RESOLUTIONS)
}

pub fn bits() -> RangedI64ValueParser<u32> {
    count_in(mrl::MrlOptions::BITS)
}

/// A value that a voxel can hold.
pub fn voxel_value(text: &str) -> Parsed<f32> {
    let value = text.trim().parse().ok().filter(|n: &f32| n.is_finite());
    value.ok_or_else(|| "expected a finite number".into())
}

pub fn length(text: &str) -> Parsed<f64> {
    (number(text).filter(|&length| length > 0.0))
        .ok_or_else(|| "expected a length above zero".into())
}

/// `N` finite numbers with commas between them. `expected` tells the user what they are.
pub fn numbers<const N: usize>(text: &str, expected: &str) -> Parsed<[f64; N]> {
    let numbers: Option<Vec<_>> = text.split(',').map(number).collect();
    (numbers.and_then(|numbers| numbers.try_into().ok()))
        .ok_or_else(|| format!("expected {expected}"))
}

pub fn vector(text: &str) -> Parsed<DVec3> {
    numbers(text, "three finite numbers, such as 0,-1.5,4").map(DVec3::from)
}

/// A vector, or the name of an axis.
pub fn direction(text: &str) -> Parsed<DVec3> {
    let (sign, name) = text.strip_prefix('-').map_or((1.0, text), |n| (-1.0, n));
    let axis = (["x", "y", "z"].iter()).position(|axis| name.eq_ignore_ascii_case(axis));
    match axis {
        // Adding zero turns -0 into 0.
        Some(axis) => Ok(sign * DVec3::AXES[axis] + 0.0),
        None => vector(text).map_err(|cause| format!("{cause}, or an axis such as z or -y")),
    }
}

pub fn size(text: &str) -> Parsed<[u32; 2]> {
    let sides = text.split(['x', 'X']).map(|side| side.trim().parse().ok());
    match sides.collect::<Option<Vec<u32>>>().as_deref() {
        Some(&[width, height]) if width > 0 && height > 0 => Ok([width, height]),
        _ => Err("expected a width and a height of 1 or more, such as 800x600".into()),
    }
}

pub fn scheme(text: &str) -> Parsed<Scheme> {
    match text {
        "lattice" => Ok(Scheme::Lattice),
        "catmull-clark" => Ok(Scheme::CatmullClark),
        _ => Err("expected lattice or catmull-clark".into()),
    }
}

pub fn background(text: &str) -> Parsed<Background> {
    let digits = text.strip_prefix('#').unwrap_or(text);
    let is_color = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    match (text, u32::from_str_radix(digits, 16).map(u32::to_be_bytes)) {
        ("studio", _) => Ok(Background::Studio),
        ("transparent", _) => Ok(Background::Transparent),
        ("black", _) => Ok(Background::Color([0; 3])),
        ("white", _) => Ok(Background::Color([255; 3])),
        (_, Ok([_, r, g, b])) if is_color => Ok(Background::Color([r, g, b])),
        _ => Err("expected studio, transparent, black, white or six hexadecimal digits".into()),
    }
}
