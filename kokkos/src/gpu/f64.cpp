#include "dispatch.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

template void load_kernels<double>(const Space&);
template void dispatch<double>(const Program&, const Queue&);

}  // namespace shoal::detail::inline SHOAL_TARGET
