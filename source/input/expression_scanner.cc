#include "expression_scanner.h"

#include <kerf/input/strings.h>
#include <kerf/input/suggestion.h>

#include "expression_functions.h"

#include <algorithm>
#include <cmath>

namespace kerf
{
namespace
{
const std::vector<std::string> variable_names = {"x", "y", "z", "nx", "ny", "nz"};
const std::map<std::string, double> built_in_constants = {
    {"pi", M_PI}, {"π", M_PI},       {"_pi", M_PI},
    {"_e", M_E},  {"inf", HUGE_VAL}, {"infinity", HUGE_VAL}};

bool is_ascii(const char c)
{
  return (c & 0x80) == 0;
}

bool is_digit(const char c)
{
  return c >= '0' && c <= '9';
}

bool is_letter(const char c)
{
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || !is_ascii(c);
}

unsigned variable_number(const std::string &name)
{
  return std::find(variable_names.begin(), variable_names.end(), name) - variable_names.begin();
}

class Scanner
{
public:
  Scanner(const std::string &text, const Scope &scope, const Origin &origin)
      : text(text), scope(scope), origin(origin)
  {
  }

  ScannedExpression scan()
  {
    std::string &spelt = found.text;
    for (std::size_t i = 0, end = 0; i < text.size(); i = end)
    {
      const char c = text[i];
      end = i + 1;
      if (is_digit(c) || c == '.')
      {
        end = end_of_number(i);
        spelt += text.substr(i, end - i);
      }
      else if (is_letter(c))
      {
        while (is_letter(text[end]) || is_digit(text[end]))
          ++end;
        const std::string name = text.substr(i, end - i);
        const std::size_t next = text.find_first_not_of(" \t", end);
        const bool is_called = next != std::string::npos && text[next] == '(';
        spelt += declare(name, is_called, i > 0 && is_digit(text[i - 1]));
        end = is_called ? next : end;
      }
      else if (c == '&' || c == '|') // deal.II also takes them single
      {
        spelt.append(2, c);
        end += text[end] == c;
      }
      else if (c == '*' && text[end] == '*')
        fail("\"**\" is not an operator. Write powers with \"^\".");
      else if (c == '=' && text[end] != '=' &&
               (i == 0 || std::string_view("<>!=").find(text[i - 1]) == std::string::npos))
        fail("\"=\" is not an operator. Write \"==\" to compare, and define names in Constants.");
      else if (std::string_view("+-*/^()<>=!?:, \t").find(c) != std::string::npos)
        spelt += c == '\t' ? ' ' : c;
      else
        fail(quote(text.substr(i, end - i)) + " has no meaning. Write only numbers, names, "
                                              "parentheses and operators such as + - * / ^.");
    }
    return found;
  }

private:
  [[noreturn]] void fail(const std::string &reason) const
  {
    throw mistake_in(text, origin, reason);
  }

  std::size_t end_of_number(std::size_t i) const
  {
    while (is_digit(text[i]) || text[i] == '.')
      ++i;
    if (text[i] != 'e' && text[i] != 'E')
      return i;
    std::size_t end = i + 1 + (text[i + 1] == '+' || text[i + 1] == '-');
    if (!is_digit(text[end]))
      return i;
    while (is_digit(text[end]))
      ++end;
    return end;
  }

  /// The user's constants keep their case, since `r` and `R` are often both in use.
  std::string declare(const std::string &typed, const bool is_called, const bool follows_number)
  {
    const std::string name = lower_case(typed);
    const auto function = named_functions().find(name);
    if (const auto constant = scope.constants.find(typed); constant != scope.constants.end())
      return declare_constant(typed, constant->second);
    if (const auto constant = built_in_constants.find(name); constant != built_in_constants.end())
      return declare_constant(name, constant->second);
    if (variable_number(name) < variable_names.size())
      declare_variable(name);
    else if (function == named_functions().end())
      fail_unknown(typed, is_called, follows_number);
    else if (!is_called)
      fail(quote(typed) + " is a function. Write its argument in parentheses: " + name + "(x).");
    else
      found.functions.push_back(&function->first);
    return name;
  }

  /// muParser takes only short names in ASCII, so others get a stand-in.
  std::string declare_constant(const std::string &name, const double value)
  {
    constexpr std::size_t too_long = 64; // Safely below muParser's limit.
    const bool is_plain =
        name.size() < too_long && name[0] != '_' && std::all_of(name.begin(), name.end(), is_ascii);
    std::string alias = is_plain ? name : "_" + std::to_string(found.constants.size());
    found.constants[alias] = value;
    return alias;
  }

  void declare_variable(const std::string &name)
  {
    const unsigned number = variable_number(name);
    if (scope.dimension == 0)
      fail(quote(name) + " varies, but this entry is one number. Write a constant.");
    if (number % first_normal_variable >= scope.dimension)
      fail("there is no " + quote(name) + " in 2D. Remove it, or set Dimension = 3.");
    if (number >= first_normal_variable && !scope.has_normal)
      fail("the normal " + quote(name) +
           " is known only in Interface sections and in the loads of "
           "Boundary sections. Write this entry in the coordinates.");
    found.variables[name] = number;
  }

  [[noreturn]] void fail_unknown(const std::string &name, const bool is_called,
                                 const bool follows_number) const
  {
    std::vector<std::string> known;
    if (is_called)
    {
      for (const auto &function : named_functions())
        known.push_back(function.first);
      fail("there is no function " + quote(name) + ". " + suggestion(name, known));
    }
    for (const char *sign : {"²", "³", "×", "·", "÷"})
      if (name.find(sign) != std::string::npos)
        fail(quote(sign) +
             " has no meaning. Write powers with ^, products with * and quotients with /.");
    for (const auto &constant : scope.constants)
      known.push_back(constant.first);
    known.insert(known.end(), variable_names.begin(), variable_names.begin() + scope.dimension);
    known.emplace_back("pi");
    const std::string remedy =
        follows_number ? "Write numbers without units, as in 1.5e9."
        : nearest_name(name, known)
            ? suggestion(name, known)
            : "Define it in Constants; numbers take no units. Known here: " + join(known, ", ") +
                  ".";
    fail("the name " + quote(name) + " is unknown. " + remedy);
  }

  const std::string &text;
  const Scope &scope;
  const Origin &origin;
  ScannedExpression found;
};
} // namespace

ScannedExpression scan_expression(const std::string &text, const Scope &scope, const Origin &origin)
{
  return Scanner(text, scope, origin).scan();
}

InputError mistake_in(const std::string &text, const Origin &origin, const std::string &reason)
{
  return {origin, "in " + quote(text) + ", " + reason};
}

bool is_name(const std::string &text)
{
  return !text.empty() && !is_digit(text[0]) &&
         std::all_of(text.begin(), text.end(),
                     [](const char c) { return is_letter(c) || is_digit(c); });
}

bool is_reserved_name(const std::string &name)
{
  return variable_number(name) < variable_names.size() || named_functions().count(name) > 0 ||
         (built_in_constants.count(name) > 0 && name != "pi" && name != "π");
}
} // namespace kerf
