//! Embedded WGSL, and structs that Rust and WGSL share.

/// A WGSL file with its `#include` lines expanded by the build script.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub path: &'static str,
    pub text: &'static str,
}

/// Embeds a file of `kernels/` or `shaders/` as a [`Source`].
macro_rules! wgsl {
    ($path:literal) => {
        $crate::gpu::Source {
            path: $path,
            text: include_str!(concat!(env!("OUT_DIR"), "/wgsl/", $path)),
        }
    };
}

/// Declares a plain-data struct, and a test that the WGSL struct of that name is laid out alike.
///
/// Fields whose names start with `_` are padding that WGSL leaves implicit.
macro_rules! shared_struct {
    ($path:literal, $(#[$meta:meta])* $vis:vis struct $name:ident {
        $($(#[$field_meta:meta])* $field_vis:vis $field:ident: $ty:ty),* $(,)?
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(C)]
        $vis struct $name {
            $($(#[$field_meta])* $field_vis $field: $ty),*
        }

        #[test]
        #[allow(non_snake_case)]
        fn $name() {
            $crate::gpu::assert_same_layout(
                wgsl!($path),
                stringify!($name),
                size_of::<$name>(),
                &[$((stringify!($field), std::mem::offset_of!($name, $field), size_of::<$ty>())),*],
            );
        }
    };
}

/// Compares the size, and each field's name, offset and size, with what naga lays out.
#[cfg(test)]
pub(crate) fn assert_same_layout(
    source: Source,
    name: &str,
    size: usize,
    fields: &[(&str, usize, usize)],
) {
    let module = naga::front::wgsl::parse_str(source.text)
        .unwrap_or_else(|e| panic!("{}", e.emit_to_string_with_path(source.text, source.path)));
    let mut types = module.types.iter().map(|(_, ty)| ty);
    let found = types.find(|ty| ty.name.as_deref() == Some(name));
    let Some(naga::TypeInner::Struct { members, span }) = found.map(|ty| &ty.inner) else {
        panic!("{} has no struct {name}", source.path);
    };
    let in_wgsl = members.iter().map(|member| {
        let size = module.types[member.ty].inner.size(module.to_ctx());
        let name = member.name.as_deref().unwrap_or_default();
        (name, member.offset as usize, size as usize)
    });
    let in_rust = fields.iter().copied().filter(|f| !f.0.starts_with('_'));
    assert_eq!(in_rust.collect::<Vec<_>>(), in_wgsl.collect::<Vec<_>>());
    assert_eq!(size, *span as usize, "size of {name}");
}
