// OpenSubdiv's times. Standard input: division, threads, rounds, and a cage of regular quads.
// Standard output: milliseconds for the tables, then points and milliseconds for EvalStencils and
// for EvalPatches.

#include <opensubdiv/far/patchMap.h>
#include <opensubdiv/far/patchTableFactory.h>
#include <opensubdiv/far/stencilTableFactory.h>
#include <opensubdiv/osd/cpuEvaluator.h>
#include <opensubdiv/osd/cpuPatchTable.h>

#include <algorithm>
#include <chrono>
#include <iostream>
#include <memory>
#include <thread>
#include <vector>

#include "cage.h"

using namespace OpenSubdiv;

namespace {

template <class Job>
double median_ms(int rounds, Job job) {
    std::vector<double> times;
    for (int i = 0; i <= rounds; ++i) {
        auto start = std::chrono::steady_clock::now();
        job();
        std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
        if (i > 0) times.push_back(time.count());  // The first round warms the caches.
    }
    std::sort(times.begin(), times.end());
    return times[times.size() / 2];
}

template <class Job>
void in_parallel(int threads, int count, Job job) {
    std::vector<std::thread> pool;
    for (long t = 0; t < threads; ++t) {
        pool.emplace_back(job, int(count * t / threads), int(count * (t + 1) / threads));
    }
    for (auto& thread : pool) thread.join();
}

}  // namespace

int main() {
    int div, threads, rounds;
    std::cin >> div >> threads >> rounds;
    const Cage cage(std::cin);
    if (!std::cin) return 1;
    const std::vector<float> positions(cage.positions.begin(), cage.positions.end());
    const Osd::BufferDescriptor xyz(0, 3, 3);

    int level = 0;
    while (1 << level < div) ++level;
    std::unique_ptr<const Far::StencilTable> stencils;
    double ms = median_ms(1, [&] {
        auto refiner = cage.refiner();
        refiner->RefineUniform(Far::TopologyRefiner::UniformOptions(level));
        Far::StencilTableFactory::Options options;
        options.generateOffsets = true;
        options.generateIntermediateLevels = false;
        stencils.reset(Far::StencilTableFactory::Create(*refiner, options));
    });
    std::cout << ms << '\n';

    int count = stencils->GetNumStencils();
    std::vector<float> out(3 * count);
    ms = median_ms(rounds, [&] {
        in_parallel(threads, count, [&](int begin, int end) {
            int first = stencils->GetOffsets()[begin];
            Osd::CpuEvaluator::EvalStencils(
                positions.data(), xyz, &out[3 * begin], xyz, &stencils->GetSizes()[begin],
                &stencils->GetOffsets()[begin], &stencils->GetControlIndices()[first],
                &stencils->GetWeights()[first], 0, end - begin);
        });
    });
    std::cout << count << ' ' << ms << '\n';

    // A regular lattice needs no refinement, so its patches read the positions directly.
    auto refiner = cage.refiner();
    Far::PatchTableFactory::Options options(level);
    refiner->RefineAdaptive(options.GetRefineAdaptiveOptions());
    if (refiner->GetNumVerticesTotal() != cage.vertex_count()) return 1;
    std::unique_ptr<Far::PatchTable> table(Far::PatchTableFactory::Create(*refiner, options));
    std::unique_ptr<Osd::CpuPatchTable> patches(Osd::CpuPatchTable::Create(table.get()));
    Far::PatchMap map(*table);
    // div * div points a face: as many as a welded mesh has.
    std::vector<Osd::PatchCoord> coords;
    for (int face = 0; face < cage.face_count(); ++face) {
        for (int k = 0; k < div * div; ++k) {
            float u = float(k % div) / div, v = float(k / div) / div;
            coords.emplace_back(*map.FindPatch(face, u, v), u, v);
        }
    }
    count = int(coords.size());
    out.resize(3 * count);
    std::vector<float> du(3 * count), dv(3 * count);
    ms = median_ms(rounds, [&] {
        in_parallel(threads, count, [&](int begin, int end) {
            Osd::CpuEvaluator::EvalPatches(
                positions.data(), xyz, &out[3 * begin], xyz, &du[3 * begin], xyz, &dv[3 * begin],
                xyz, end - begin, &coords[begin], patches->GetPatchArrayBuffer(),
                patches->GetPatchIndexBuffer(), patches->GetPatchParamBuffer());
        });
    });
    std::cout << count << ' ' << ms << '\n';
}
