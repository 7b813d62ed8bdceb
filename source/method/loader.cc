#include <kerf/base/log.h>
#include <kerf/input/strings.h>
#include <kerf/input/suggestion.h>
#include <kerf/input/text_file.h>
#include <kerf/method/loader.h>

#define BOOST_DLL_USE_STD_FS
#include <boost/dll/runtime_symbol_info.hpp>
#include <boost/dll/shared_library.hpp>
#include <elf.h>

namespace kerf
{
namespace fs = std::filesystem;

namespace
{
/// The largest ratio of two materials' constant shear moduli or conductivities.
double contrast_of(const Problem &problem)
{
  std::set<double> moduli;
  for (const Material &material : problem.materials)
    if (!material.is_void && material.moduli[0].is_constant())
      moduli.insert(material.moduli[0].constant());
  return moduli.empty() ? 1 : *moduli.rbegin() / *moduli.begin();
}

/// The name of the method in @p file. Loading a cut-off library, or one for another build of
/// deal.II, would crash, so this reads it as data.
std::string checked_name(const fs::path &file, const Origin &origin)
{
  const auto refusal = [&](const std::string &reason)
  { return InputError(origin, "the plugin " + file.string() + " " + reason); };
  const std::string rebuild = " Build it again with kerf_add_plugin() against this kerf.";

  const std::string bytes = read_bytes(file, origin);
  Elf64_Ehdr header{};
  if (bytes.size() < sizeof(header) || bytes.compare(0, SELFMAG, ELFMAG) != 0)
    throw refusal((bytes.empty() ? "is empty." : "is not a shared library.") + rebuild);
  std::memcpy(&header, bytes.data(), sizeof(header));
  if (header.e_shoff + std::uint64_t{header.e_shnum} * header.e_shentsize > bytes.size())
    throw refusal("is truncated." + rebuild);

  // In two halves, or libkerf itself would pass for a plugin.
  const std::string mark = std::string("<kerf ").append("plugin> ");
  const std::size_t start = bytes.find(mark);
  if (start == std::string::npos)
    throw refusal("is a library, but not one of kerf's: it lacks KERF_REGISTER_METHOD.");
  std::istringstream label(bytes.c_str() + start + mark.size());
  std::string version;
  std::string mode;
  std::string name;
  label >> version >> mode >> name;
  if (version != KERF_INTERFACE_VERSION)
    throw refusal("was built for interface version " + version +
                  ", and this kerf has version " KERF_INTERFACE_VERSION "." + rebuild);
  if (mode != KERF_BUILD_MODE)
    throw refusal("is a " + mode + " build, and this kerf a " KERF_BUILD_MODE " build." + rebuild);
  return name;
}
} // namespace

Loader::Loader(std::vector<fs::path> plugin_path) : directories(std::move(plugin_path))
{
  const char *variable = std::getenv("KERF_PLUGIN_PATH");
  std::istringstream list(variable != nullptr ? variable : "");
  for (std::string directory; std::getline(list, directory, ':');)
    if (!directory.empty())
      directories.emplace_back(directory);
  directories.push_back(boost::dll::this_line_location().parent_path().lexically_normal() / "kerf");
}

std::vector<fs::path> Loader::libraries() const
{
  std::vector<fs::path> files;
  for (const fs::path &directory : directories)
  {
    std::error_code ignored;
    std::set<fs::path> sorted;
    for (const fs::directory_entry &entry : fs::directory_iterator(directory, ignored))
      if (entry.path().extension() == ".so")
        sorted.insert(entry.path());
    for (const fs::path &file : sorted)
      if (std::none_of(files.begin(), files.end(),
                       [&](const fs::path &seen) { return fs::equivalent(seen, file, ignored); }))
        files.push_back(file);
  }
  return files;
}

const Plugin &Loader::load(const std::string &name, const Origin &origin) const
{
  std::vector<std::string> names;
  std::vector<std::string> matches;
  for (const fs::path &file : libraries())
  {
    names.push_back(file.stem().string());
    if (strcasecmp(names.back().c_str(), name.c_str()) == 0)
      matches.push_back(file.string());
  }
  if (matches.empty())
  {
    const std::vector<std::string> places(directories.begin(), directories.end());
    throw InputError(origin, "there is no method \"" + name + "\". " + suggestion(name, names) +
                                 " Searched for " + name + ".so in: " + join(places, ", ") + ".");
  }
  if (matches.size() > 1)
    throw InputError(origin, "two plugins are named \"" + name + "\": " + join(matches, ", ") +
                                 ". Remove or rename one.");

  static std::map<std::string, Plugin> loaded;
  const fs::path file = matches.front();
  if (const auto found = loaded.find(file); found != loaded.end())
    return found->second;
  if (const std::string own_name = checked_name(file, origin); own_name != file.stem())
    throw InputError(origin, "the plugin " + file.string() + " holds the method \"" + own_name +
                                 "\". Give KERF_REGISTER_METHOD and the file the same name.");
  try
  {
    // Never unloaded: exceptions and cached objects may refer to its code.
    static auto &libraries = *new std::deque<boost::dll::shared_library>;
    const auto &library =
        libraries.emplace_back(fs::absolute(file), boost::dll::load_mode::rtld_now);
    Plugin plugin;
    library.get<void(Plugin *)>("kerf_describe_plugin")(&plugin);
    return loaded[file] = std::move(plugin);
  }
  catch (const std::system_error &error)
  {
    throw InputError(origin, "the plugin " + file.string() + " cannot be loaded: " + error.what());
  }
}

std::vector<const Plugin *> Loader::load_all(const bool warns) const
{
  std::map<std::string, const Plugin *> by_name;
  for (const fs::path &file : libraries())
    try
    {
      by_name[file.stem()] = &load(file.stem(), {});
    }
    catch (const InputError &error)
    {
      if (warns)
        log::warn(error.what());
    }
  std::vector<const Plugin *> plugins;
  plugins.reserve(by_name.size());
  for (const auto &entry : by_name)
    plugins.push_back(entry.second);
  return plugins;
}

void check_features(const Problem &problem, const Plugin &plugin)
{
  const std::vector<Demand> demands = demands_of(problem);
  const auto lacks = [](const Plugin &candidate, const Demand &demand)
  { return candidate.description.features.count(demand.feature) == 0; };
  const auto alternatives = [&](const Feature lacking)
  {
    std::vector<std::string> names;
    std::string advice;
    for (const Plugin *other : Loader(problem.plugin_path).load_all())
      if (std::none_of(demands.begin(), demands.end(),
                       [&](auto &demand) { return lacks(*other, demand); }))
      {
        names.push_back(other->name);
        if (advice.empty() && other->description.specialities.count(lacking) != 0)
          advice = "Set Method = " + other->name + ", which is made for that. ";
      }
    return names.empty() ? "No installed method takes this whole problem."
                         : advice + "Methods that take this problem: " + join(names, ", ") + ".";
  };

  for (const Demand &demand : demands)
    if (lacks(plugin, demand) && demand.feature != Feature::nearly_incompressible)
      throw InputError(demand.origin, plugin.name + " does not support " + name_of(demand.feature) +
                                          ". " + alternatives(demand.feature));
  for (const Demand &demand : demands)
    if (lacks(plugin, demand))
      log::warn(demand.origin.prefix() + plugin.name + " loses accuracy and speed at " +
                name_of(demand.feature) + ". " + alternatives(demand.feature));
  constexpr double rounding = 1e-9; // A contrast that is just the limit draws no warning.
  if (const std::optional<double> &limit = plugin.description.max_contrast;
      limit && contrast_of(problem) > *limit * (1 + rounding))
    log::warn(problem.methods.front().origin.prefix() + plugin.name +
              " loses accuracy beyond a contrast of " + log::number(*limit) +
              ", and these moduli differ by a factor of " + log::number(contrast_of(problem)) +
              ". Compare it with another method of kerf --list-methods.");
}
} // namespace kerf
