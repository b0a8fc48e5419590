//! `EXT_meshopt_compression` and `KHR_meshopt_compression`, which pack whole buffer views.

use super::schema::Meshopt;
use crate::ErrorKind;
use crate::io::source::{Fault, Parsed};

#[cfg(not(feature = "meshopt"))]
pub(super) fn decode(
    _: &Meshopt,
    _: &[u8],
    _: impl FnOnce(usize) -> Parsed<()>,
) -> Parsed<Vec<u8>> {
    let cause = "this build cannot unpack it: turn on Marume's `meshopt` feature, or export the \
                 model without that compression";
    Err(Fault::new("meshopt data", cause).of_kind(ErrorKind::Unsupported))
}

/// The bytes of a view. `reserve` is asked for their number before they are allocated.
#[cfg(feature = "meshopt")]
pub(super) fn decode(
    view: &Meshopt,
    packed: &[u8],
    reserve: impl FnOnce(usize) -> Parsed<()>,
) -> Parsed<Vec<u8>> {
    use bytemuck::cast_slice_mut as cast;
    use meshopt::ffi;

    use crate::io::source::quoted;

    /// At best, two bits stand for a byte of each of 256 vertices.
    const MAX_RATIO: usize = 1024;

    let fault = |cause: String| Fault::new("meshopt data", cause);
    let (count, stride) = (view.count, view.byte_stride);
    let decoder = match (&*view.mode, stride) {
        ("ATTRIBUTES", 4..=256) if stride % 4 == 0 => ffi::meshopt_decodeVertexBuffer,
        ("TRIANGLES", 2 | 4) if count % 3 == 0 => ffi::meshopt_decodeIndexBuffer,
        ("INDICES", 2 | 4) => ffi::meshopt_decodeIndexSequence,
        (mode, _) => {
            let mode = quoted(mode);
            return Err(fault(format!(
                "the mode {mode} has no {count} items of {stride} bytes"
            )));
        }
    };
    let size = count.saturating_mul(stride);
    if size / MAX_RATIO > packed.len() {
        return Err(fault(format!("it is too short for {count} items")));
    }
    reserve(size)?;
    let mut words = vec![0_u32; size.div_ceil(4)];
    // SAFETY: `words` is aligned and holds `count * stride` bytes, and the match above is what the
    // decoders ask of those two. They check the packed bytes themselves.
    let status = unsafe {
        decoder(
            words.as_mut_ptr().cast(),
            count,
            stride,
            packed.as_ptr(),
            packed.len(),
        )
    };
    if status != 0 {
        return Err(fault("it is damaged or cut short".into()));
    }
    match (&*view.filter, stride, &*view.mode) {
        ("" | "NONE", ..) => {}
        ("OCTAHEDRAL", 4, "ATTRIBUTES") => meshopt::decode_filter_oct::<i8>(cast(&mut words)),
        ("OCTAHEDRAL", 8, _) => meshopt::decode_filter_oct::<i16>(cast(&mut words)),
        ("QUATERNION", 8, _) => meshopt::decode_filter_quat(cast(&mut words)),
        ("EXPONENTIAL", _, "ATTRIBUTES") => meshopt::decode_filter_exp::<1>(cast(&mut words)),
        ("COLOR", 4, "ATTRIBUTES") => meshopt::decode_filter_color::<u8>(cast(&mut words)),
        ("COLOR", 8, _) => meshopt::decode_filter_color::<u16>(cast(&mut words)),
        (filter, ..) => {
            let cause = format!(
                "the filter {} is not known for items of {stride} bytes",
                quoted(filter)
            );
            return Err(fault(cause).of_kind(ErrorKind::Unsupported));
        }
    }
    Ok(bytemuck::cast_slice(&words)[..size].to_vec())
}
