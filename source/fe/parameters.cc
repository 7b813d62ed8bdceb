#include <kerf/fe/fe_method.h>
#include <kerf/input/strings.h>

#include <nlohmann/json.hpp>

namespace kerf::fe
{
namespace
{
/// An integer with no more values than this is offered as a choice.
constexpr long most_choices = 10;

std::vector<std::string> choices_of(const dealii::Patterns::PatternBase &pattern)
{
  const std::string description = pattern.description();
  std::vector<std::string> choices;
  long least = 0;
  long most = 0;
  if (dynamic_cast<const dealii::Patterns::Bool *>(&pattern) != nullptr)
    choices = {"true", "false"};
  else if (dynamic_cast<const dealii::Patterns::Selection *>(&pattern) != nullptr)
  {
    const std::size_t first = description.find(' ');
    for (const std::string &each :
         split(description.substr(first, description.size() - 1 - first), '|'))
      choices.push_back(trim(each));
  }
  else if (std::sscanf(description.c_str(), "[Integer range %ld...%ld", &least, &most) == 2)
    for (long value = least; value <= most && most - least < most_choices; ++value)
      choices.push_back(std::to_string(value));
  return choices;
}
} // namespace

std::vector<Option> options_of(const dealii::ParameterHandler &prm)
{
  std::stringstream text;
  prm.print_parameters(text, dealii::ParameterHandler::JSON |
                                 dealii::ParameterHandler::KeepDeclarationOrder);
  std::vector<Option> options;
  const auto entries = nlohmann::ordered_json::parse(text);
  if (!entries.is_object())
    return options;
  for (const auto &[key, entry] : entries.items())
  {
    Option &option = options.emplace_back();
    option.name = key;
    if (!entry.contains("pattern_description"))
      throw InputError("a method's ParameterHandler may hold entries only, and \"" + key +
                       "\" is a subsection or an alias.");
    const std::shared_ptr<const dealii::Patterns::PatternBase> pattern =
        dealii::Patterns::pattern_factory(entry.at("pattern_description"));
    if (!pattern)
      throw InputError("the entry \"" + key +
                       "\" of a method has a pattern that is not deal.II's.");
    option.default_value = entry.at("default_value");
    option.description = entry.at("documentation");
    option.choices = choices_of(*pattern);
    option.is_text = dynamic_cast<const dealii::Patterns::Double *>(pattern.get()) == nullptr &&
                     dynamic_cast<const dealii::Patterns::Integer *>(pattern.get()) == nullptr;
    option.fault_of = [pattern](const std::string &value)
    {
      return pattern->match(value)
                 ? std::string()
                 : "it must be: " + pattern->description(dealii::Patterns::PatternBase::Text) + ".";
    };
  }
  return options;
}

void set_options(const Settings &settings, dealii::ParameterHandler &prm)
{
  for (const Option &option : options_of(prm))
    prm.set(option.name, settings.text(option.name));
}
} // namespace kerf::fe
