#pragma once

#include <kerf/method/features.h>
#include <kerf/method/method.h>

namespace kerf
{
/// What a method is constructed from. Its constructor may refuse with an InputError at origin().
struct Settings
{
  const Problem &problem;
  const MethodChoice &choice;

  const std::string &text(const std::string &option) const { return choice.options.at(option); }
  double number(const std::string &option) const { return std::stod(text(option)); }
  unsigned integer(const std::string &option) const { return std::stoul(text(option)); }
  const Origin &origin() const { return choice.origin; }
};

/// What a method says of itself before any work, by a static function describe().
struct Description
{
  std::string summary;
  Features features;
  std::vector<Option> options = {};
  /// If it loses accuracy beyond some ratio of two materials' moduli; more draws a warning.
  std::optional<double> max_contrast = {};
  /// Where another method lacks one of these, the message advises this one before the rest.
  Features specialities = {};
};

struct Plugin
{
  template <int dim>
  using Factory = std::unique_ptr<Method<dim>> (*)(const Settings &);

  std::string name;
  Description description;
  std::tuple<Factory<2>, Factory<3>> factories;

  template <int dim>
  std::unique_ptr<Method<dim>> make(const Settings &settings) const
  {
    return std::get<Factory<dim>>(factories)(settings);
  }

  template <template <int> class Class, int dim>
  static std::unique_ptr<Method<dim>> construct(const Settings &settings)
  {
    return std::make_unique<Class<dim>>(settings);
  }
};
} // namespace kerf

#ifndef KERF_INTERFACE_VERSION
#define KERF_INTERFACE_VERSION "2"
#endif

#ifdef DEBUG
#define KERF_BUILD_MODE "debug"
#else
#define KERF_BUILD_MODE "release"
#endif

/// Makes the class template @p Class, derived from Method<dim>, the method @p name of its library.
/// The label is read from the file before any of its code runs.
#define KERF_REGISTER_METHOD(Class, name)                                                          \
  extern "C"                                                                                       \
  {                                                                                                \
    extern const char kerf_plugin_label[];                                                         \
    const char kerf_plugin_label[] =                                                               \
        "<kerf plugin> " KERF_INTERFACE_VERSION " " KERF_BUILD_MODE " " name;                      \
    void kerf_describe_plugin(kerf::Plugin *plugin)                                                \
    {                                                                                              \
      *plugin = {name,                                                                             \
                 Class<2>::describe(),                                                             \
                 {kerf::Plugin::construct<Class, 2>, kerf::Plugin::construct<Class, 3>}};          \
    }                                                                                              \
  }                                                                                                \
  static_assert(true)
