//! The engine's own WGSL, as much of it as the viewer runs.

use super::minify::{Entry, minify};
use crate::gpu::Source;
use crate::io::MeshFile;
use crate::lattice::Scheme;
use crate::mesh::Material;

/// Files and their entry points, which are lettered in this order: see `web/src/entries.js`.
#[rustfmt::skip]
const FILES: &[(Source, &str)] = &[
    (wgsl!("kernels/lattice/rounding/regular.wgsl"), "regular_vertices"),
    (wgsl!("kernels/lattice/rounding/centroids.wgsl"), "centroids"),
    (wgsl!("kernels/lattice/rounding/vertices.wgsl"), "vertices"),
    (wgsl!("kernels/lattice/rounding/wide_corners.wgsl"), "wide_corners"),
    (wgsl!("kernels/lattice/rounding/planes.wgsl"), "tangent_planes"),
    (wgsl!("kernels/lattice/rounding/straight_corners.wgsl"), "straight_corners"),
    (wgsl!("kernels/lattice/rounding/vertices.wgsl"), "weights"),
    (wgsl!("kernels/lattice/rounding/halves.wgsl"), "halves"),
    (wgsl!("kernels/lattice/rounding/centers.wgsl"), "centers"),
    (wgsl!("kernels/lattice/rounding/patches.wgsl"), "inner_points"),
    (wgsl!("kernels/lattice/catmull_clark/refine.wgsl"), "gather refine"),
    (wgsl!("kernels/lattice/catmull_clark/sectors.wgsl"), "sector_limits"),
    (wgsl!("kernels/lattice/catmull_clark/joins.wgsl"), "joins"),
    (wgsl!("kernels/deform/morph.wgsl"), "morph"),
    (wgsl!("kernels/deform/skin.wgsl"), "skin"),
    (wgsl!("kernels/lattice/adaptive/measure.wgsl"), "measure"),
    (wgsl!("kernels/lattice/adaptive/cull.wgsl"), "cull_tiles"),
    (wgsl!("kernels/lattice/adaptive/expand.wgsl"), "scan_pairs list_items"),
    (wgsl!("kernels/common/scan_upper.wgsl"), "scan_level scan_rest"),
    (wgsl!("kernels/lattice/adaptive/decide.wgsl"), "plan_items check_output fit_output finish_detail"),
    (wgsl!("kernels/lattice/adaptive/factors.wgsl"), "find_factors"),
    (wgsl!("kernels/lattice/adaptive/sides.wgsl"), "settle_sides"),
    (wgsl!("kernels/lattice/adaptive/count.wgsl"), "scan_items tally_items"),
    (wgsl!("kernels/lattice/adaptive/vertices.wgsl"), "item_vertices item_rims"),
    (wgsl!("kernels/lattice/adaptive/triangles.wgsl"), "item_indices item_paint"),
    (wgsl!("shaders/surface.wgsl"), "plain_vertex painted_vertex colored_fragment textured_fragment"),
    (wgsl!("shaders/backdrop.wgsl"), "caster_vertex caster_fragment screen_vertex blur_fragment backdrop_fragment"),
    (wgsl!("shaders/lines.wgsl"), "segment_vertex segment_fragment"),
    (wgsl!("shaders/occlusion.wgsl"), "occlusion_fragment smoothing_fragment"),
    (wgsl!("shaders/surface.wgsl"), "unseen_fragment mapped_fragment cutout_fragment peel_fragment blended_fragment"),
];

const FOR_RICH_MATERIALS: [&str; 4] = [
    "mapped_fragment",
    "cutout_fragment",
    "peel_fragment",
    "blended_fragment",
];

fn entries() -> impl Iterator<Item = (&'static str, Entry<'static>)> {
    let named =
        (FILES.iter()).flat_map(|(file, names)| names.split(' ').map(move |name| (file, name)));
    let keys = ('a'..='z').chain('A'..='Z');
    named.zip(keys).map(|((file, name), key)| {
        // The viewer fills in the underscores for each model.
        let overrides: &[_] = match name {
            "scan_rest" => &[("LEVEL", "2u")],
            _ => &[
                ("TREES", "__"),
                ("ENCODE_SRGB", "false"),
                ("HAS_SHADING", "true"),
                ("HAS_MORE_MAPS", "true"),
            ],
        };
        let text = file.text;
        (
            file.path,
            Entry {
                key,
                text,
                name,
                overrides,
            },
        )
    })
}

/// The minified kernels that one model needs, or that any may.
pub(super) fn minified(model: Option<&MeshFile>) -> String {
    let needed = |path: &str, model: &MeshFile| match path.rsplit('/').nth(1) {
        Some("rounding") => model.lattice.scheme() == Scheme::Lattice,
        Some("catmull_clark") => model.lattice.scheme() == Scheme::CatmullClark,
        Some("deform") => !model.rig.is_empty(),
        _ => true,
    };
    let is_basic = |m: &Material| *m == m.basic();
    let is_rich = model.is_none_or(|model| !model.lattice.mesh().materials().iter().all(is_basic));
    let kept = entries().filter(|(path, _)| model.is_none_or(|model| needed(path, model)));
    let kept = kept.filter(|(_, entry)| is_rich || !FOR_RICH_MATERIALS.contains(&entry.name));
    minify(&Vec::from_iter(kept.map(|(_, entry)| entry)))
}

#[cfg(test)]
mod tests {
    use naga::valid::{Capabilities, ValidationFlags, Validator};

    use super::*;

    #[test]
    fn the_viewer_letters_the_entry_points_alike() {
        let theirs = include_str!("../../../web/src/entries.js").lines();
        let ours = entries().map(|(_, e)| format!("export const {} = \"{}\";", e.name, e.key));
        let theirs = theirs.filter(|line| line.starts_with("export"));
        assert_eq!(Vec::from_iter(theirs), Vec::from_iter(ours));
    }

    /// The bindings that an entry point uses, with the size of each.
    fn bindings(text: &str, name: Option<&str>) -> Vec<(u32, u32)> {
        let parsed = naga::front::wgsl::parse_str(text);
        let module = parsed.unwrap_or_else(|e| panic!("{}", e.emit_to_string(text)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module);
        let info = info.unwrap_or_else(|e| panic!("{}", e.emit_to_string(text)));
        let mut entries = module.entry_points.iter();
        let entry = entries.position(|entry| name.is_none_or(|name| name == entry.name));
        let uses = info.get_entry_point(entry.unwrap());
        let used = (module.global_variables.iter()).filter(|&(id, _)| !uses[id].is_empty());
        let sized = used.map(|(_, global)| {
            let size = module.types[global.ty].inner.size(module.to_ctx());
            (global.binding.unwrap().binding, size)
        });
        let mut sized = Vec::from_iter(sized);
        sized.sort_unstable();
        sized
    }

    #[test]
    fn each_minified_entry_point_is_valid_and_declares_just_its_own_bindings() {
        let all = minified(None);
        assert!(all.is_ascii());
        for (_, entry) in entries() {
            let is_own = |line: &&str| line.split_once("//").unwrap().1.contains(entry.key);
            let text = Vec::from_iter(all.lines().filter(is_own)).join("\n");
            let expected = bindings(entry.text, Some(entry.name));
            assert_eq!(
                bindings(&text.replace("__", "true"), None),
                expected,
                "{}",
                entry.name
            );
            assert_eq!(
                text.matches("@binding").count(),
                expected.len(),
                "{}",
                entry.name
            );
        }
    }
}
