#include "dispatch.hpp"

namespace shoal::detail::inline SHOAL_TARGET {

template void load_kernels<float>(const Space&);
template void dispatch<float>(const Program&, const Queue&);

}  // namespace shoal::detail::inline SHOAL_TARGET
