// OpenSubdiv's limit surface in double precision. Standard input: an even division, and a cage.
// Standard output: for each point of that division, x, y, z and whether its face is regular.

#include <opensubdiv/far/patchMap.h>
#include <opensubdiv/far/patchTableFactory.h>
#include <opensubdiv/far/primvarRefiner.h>
#include <opensubdiv/far/stencilTable.h>

#include <cstdio>

#include "cage.h"

using namespace OpenSubdiv;

namespace {

// Deep enough to resolve every sharpness under 8, and to leave its own end caps 1/256 of a face.
constexpr int ISOLATION = 8;

struct Point {
    double xyz[3];
    void Clear() { xyz[0] = xyz[1] = xyz[2] = 0; }
    void AddWithWeight(const Point& other, double weight) {
        for (int i = 0; i < 3; ++i) xyz[i] += weight * other.xyz[i];
    }
};

}  // namespace

int main() {
    int div;
    std::cin >> div;
    const Cage cage(std::cin);
    if (!std::cin) return 1;

    Far::PatchTableFactory::Options options(ISOLATION);
    options.SetEndCapType(Far::PatchTableFactory::Options::ENDCAP_GREGORY_BASIS);
    options.SetPatchPrecision<double>();
    options.useInfSharpPatch = true;
    options.generateLegacySharpCornerPatches = false;
    options.generateVaryingTables = false;
    auto refiner = cage.refiner();
    refiner->RefineAdaptive(options.GetRefineAdaptiveOptions());
    std::unique_ptr<Far::PatchTable> table(Far::PatchTableFactory::Create(*refiner, options));

    std::vector<Point> points(refiner->GetNumVerticesTotal() + table->GetNumLocalPoints());
    for (int i = 0; i < 3 * cage.vertex_count(); ++i) points[i / 3].xyz[i % 3] = cage.positions[i];
    Point* coarser = points.data();
    for (int level = 1; level < refiner->GetNumLevels(); ++level) {
        Point* finer = coarser + refiner->GetLevel(level - 1).GetNumVertices();
        Far::PrimvarRefinerReal<double>(*refiner).Interpolate(level, coarser, finer);
        coarser = finer;
    }
    if (table->GetNumLocalPoints() > 0) {
        table->GetLocalPointStencilTable<double>()->UpdateValues(
            points.data(), &points[refiner->GetNumVerticesTotal()]);
    }

    Far::PatchMap map(*table);
    int tile = 0;
    for (int sides : cage.sizes) {
        const int n = sides == 4 ? div : div / 2;
        for (int end = tile + (sides == 4 ? 1 : sides); tile < end; ++tile) {
            for (int k = 0; k < (n + 1) * (n + 1); ++k) {
                double u = double(k % (n + 1)) / n, v = double(k / (n + 1)) / n, weights[20];
                const auto& patch = *map.FindPatch(tile, u, v);
                table->EvaluateBasis(patch, u, v, weights);
                const auto controls = table->GetPatchVertices(patch);
                Point p{};
                for (int i = 0; i < controls.size(); ++i) p.AddWithWeight(points[controls[i]], weights[i]);
                const auto param = table->GetPatchParam(patch);
                const bool regular = param.IsRegular() && param.GetDepth() == 0;
                std::printf("%.12g %.12g %.12g %d\n", p.xyz[0], p.xyz[1], p.xyz[2], regular);
            }
        }
    }
}
