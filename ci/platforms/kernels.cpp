// The counting and screening kernels, whose assembly ci/platforms.sh reads.
#include <multidendro/detail/proximities/code_table.hpp>
#include <multidendro/detail/proximities/screen.hpp>

using namespace multidendro::detail;

template <class Source>
void read(const Source& source, Ids rows, Ids columns, Tile out, Worker& worker) {
  source.read(rows, columns, out, worker);
}

template void read(const BitTable&, Ids, Ids, Tile, Worker&);
template void read(const CodeTable<std::uint8_t>&, Ids, Ids, Tile, Worker&);
template void read(const CodeTable<std::uint16_t>&, Ids, Ids, Tile, Worker&);
template void read(const CodeTable<std::uint32_t>&, Ids, Ids, Tile, Worker&);
template void read(const Screen&, Ids, Ids, Tile, Worker&);
