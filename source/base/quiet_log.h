#pragma once

namespace kerf::log
{
/// From now on warn() only keeps its messages.
void hide_warnings();
} // namespace kerf::log
