//! Formats that are not read: how to know them, and what to do instead.

use std::path::Path;

use super::has_extension;

const FROM_BLENDER: &str = "import it into Blender and export glTF (.glb) or OBJ";
const FROM_ITS_PROGRAM: &str = "export glTF (.glb) or OBJ from the program that made it";
const FROM_CAD: &str = "export a mesh as 3MF, STL or OBJ from a CAD program such as FreeCAD";
const WRITTEN_ONLY: &str =
    "it is only written; export a mesh as 3MF, STL or OBJ from a CAD program such as FreeCAD";
const FROM_POINTS: &str =
    "a point cloud must be meshed first, as by Poisson reconstruction in MeshLab or CloudCompare";
const FROM_SPLATS: &str = "they have no surface; export a mesh from the program that made them";
const FROM_MESHLAB: &str = "convert it to PLY or OBJ, as MeshLab or assimp can";
const FROM_SLICER: &str = "open it in a slicer such as PrusaSlicer and export 3MF or STL";

/// What is said of a format, its extensions, what its files start with, and the advice.
type Row = (
    &'static str,
    &'static str,
    &'static [&'static [u8]],
    &'static str,
);

#[rustfmt::skip]
const FORMATS: [Row; 30] = [
    ("FBX is", "fbx", &[b"Kaydara FBX Binary", b"; FBX "], FROM_BLENDER),
    ("USD is", "usd usda usdc usdz", &[b"#usda ", b"PXR-USDC"], FROM_BLENDER),
    ("Alembic is", "abc", &[b"Ogawa"], FROM_BLENDER),
    ("COLLADA is", "dae zae kmz", &[], FROM_MESHLAB),
    ("3DS is", "3ds", &[], FROM_MESHLAB),
    ("DirectX's .x is", "x", &[b"xof 0"], FROM_MESHLAB),
    ("LightWave's format is", "lwo lws lxo", &[], FROM_ITS_PROGRAM),
    ("Blender's own format is", "blend blend1", &[b"BLENDER"], "export glTF (.glb) or OBJ from Blender"),
    ("Maya's own format is", "ma mb", &[b"//Maya ASCII"], FROM_ITS_PROGRAM),
    ("3ds Max's own format is", "max", &[], FROM_ITS_PROGRAM),
    ("Cinema 4D's own format is", "c4d", &[], FROM_ITS_PROGRAM),
    ("ZBrush's own format is", "ztl zpr", &[], FROM_ITS_PROGRAM),
    ("SketchUp's own format is", "skp", &[], FROM_ITS_PROGRAM),
    ("Rhino's own format is", "3dm", &[b"3D Geometry File Format"], FROM_ITS_PROGRAM),
    ("IFC is", "ifc", &[], FROM_CAD),
    ("STEP is", "step stp", &[b"ISO-10303-21"], WRITTEN_ONLY),
    ("IGES is", "iges igs", &[], WRITTEN_ONLY),
    ("DXF and DWG are", "dxf dwg", &[b"AC10"], FROM_CAD),
    ("a CAD program's own format is", "sldprt sldasm ipt iam f3d catpart prt x_t x_b sat jt brep fcstd scad", &[], FROM_CAD),
    ("AMF is", "amf", &[], FROM_SLICER),
    ("G-code is", "gcode bgcode", &[], "it holds a printer's moves; use the model that was sliced"),
    ("a bare Draco stream is", "drc", &[b"DRACO"], "use it within glTF, or unpack it with draco_decoder"),
    ("LAS is", "las laz", &[b"LASF"], FROM_POINTS),
    ("E57 is", "e57", &[b"ASTM-E57"], FROM_POINTS),
    ("PCD is", "pcd", &[b"# .PCD"], FROM_POINTS),
    ("a list of points is", "xyz xyzn xyzrgb pts ptx asc", &[], FROM_POINTS),
    ("Gaussian splats are", "splat ksplat spz sog", &[b"NGSP"], FROM_SPLATS),
    ("VTK's formats are", "vtk vtp vtu vti", &[b"# vtk DataFile"], "save it as PLY, or a volume as MetaImage, in ParaView"),
    ("OpenVDB is", "vdb", &[b" BDV"], "turn it into a mesh in Blender or Houdini, and export glTF (.glb) or OBJ"),
    ("X3D's binary and JSON encodings are", "x3db x3dj", &[], "save it as XML (.x3d)"),
];

fn refusal(&(name, _, _, advice): &Row) -> String {
    format!("{name} not read: {advice}")
}

/// Why a file of this name is not read, if that is the name of such a format.
pub(super) fn named(path: &Path) -> Option<String> {
    let inner = path.file_stem().filter(|_| has_extension(path, "gz"));
    let path = inner.map_or(path, Path::new);
    let has_name = |row: &&Row| {
        row.1
            .split(' ')
            .any(|extension| has_extension(path, extension))
    };
    FORMATS.iter().find(has_name).map(refusal)
}

/// The same by its content, whatever it is called. `head` is its start as text.
pub(super) fn shown(path: &Path, bytes: &[u8], head: &str) -> Option<String> {
    let starts = |magic: &&[u8]| bytes.starts_with(magic) || head.as_bytes().starts_with(magic);
    let by_root = [
        ("<COLLADA", "a.dae"),
        ("<amf", "a.amf"),
        ("<VTKFile", "a.vtk"),
    ];
    let by_root = by_root
        .iter()
        .find(|row| head.starts_with('<') && head.contains(row.0));
    let found = FORMATS
        .iter()
        .find(|row| row.2.iter().any(starts))
        .map(refusal);
    let found = found.or_else(|| named(by_root?.1.as_ref()))?;
    // IFC has the syntax of STEP.
    named(path)
        .filter(|_| has_extension(path, "ifc"))
        .or(Some(found))
}
