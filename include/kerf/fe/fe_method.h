#pragma once

#include <kerf/fe/fe_local_system.h>
#include <kerf/fe/fe_pieces.h>
#include <kerf/method/element_fields.h>
#include <kerf/method/plugin.h>

#include <deal.II/base/parameter_handler.h>

namespace kerf
{
namespace fe
{
template <int dim>
class Layout;

/// The entries of @p prm, as the options of a method.
std::vector<Option> options_of(const dealii::ParameterHandler &prm);

/// Gives the entries of @p prm the user's values.
void set_options(const Settings &settings, dealii::ParameterHandler &prm);
} // namespace fe

/// A method that is written with deal.II: a FiniteElement, and terms on cells, surfaces and faces.
///
/// kerf mirrors its forest in a parallel::distributed::Triangulation, and numbers the unknowns
/// through a DoFHandler on that. Each connected piece of a material gets its own copy of them.
///
/// The element must be primitive. Its first components, all of one scalar element, are the
/// solution's. In elasticity one more may follow, which is the pressure p of
/// -(div u + p / lambda, q) = 0. The solution's element may be an FE_Enriched.
///
/// Uncut cells of one size and material share one matrix, and so do faces.
template <int dim>
class FEMethod : public Method<dim>, public HasElementFields<dim>
{
public:
  struct AdditionalData
  {
    /// If not, all materials share one field, and no face has terms.
    bool per_material = true;
    bool is_symmetric = true;
    /// Whether kerf interpolates prescribed values on faces that lie in one material, where the
    /// element has DoFs on them. Everywhere else they are left to assemble_boundary().
    bool fixes_boundary_dofs = true;
    bool takes_offset = false;                ///< See Space.
    std::optional<unsigned> value_order = {}; ///< See Space.
    std::optional<CutSettings> cut = {};      ///< The rules, if not those for the element's degree.
    /// On cells and surfaces, beyond those that FEPiece::values() names.
    dealii::UpdateFlags update_flags = dealii::update_default;
  };

  /// A method hides this to declare its options. Its constructor then gets their values.
  static void declare_parameters(dealii::ParameterHandler & /*prm*/) {}

  /// Keeps a copy of @p fe. Throws an InputError if it is unfit.
  FEMethod(const Settings &settings, const dealii::FiniteElement<dim> &fe,
           const AdditionalData &data = default_data());
  ~FEMethod() override;

  const dealii::FiniteElement<dim> &get_fe() const;

  virtual void assemble_cell(const FECell<dim> &cell, FELocalSystem &local) const = 0;

  /// Called where there is a load or convection, or a component is held.
  virtual void assemble_boundary(const FEBoundary<dim> &boundary, FELocalSystem &local) const = 0;

  virtual void assemble_interface(const FEInterface<dim> & /*interface*/, FELocalSystem &) const {}

  /// Called for the faces of cut cells, and for all faces if the element is discontinuous.
  virtual void assemble_face(const FEFace<dim> & /*face*/, FELocalSystem &) const {}

  /// Whether the DoFs of an FE_Enriched's enrichment are unknowns in the cell of @p part. Where
  /// they are not, the enrichment function must vanish.
  virtual bool is_enriched(const Part<dim> & /*part*/) const { return true; }

  /// Called before deal.II evaluates an enrichment function at these unit @p points, so that the
  /// function can know its side of an interface, and compute all values at once.
  virtual void prepare_enrichment(const Part<dim> & /*part*/, const Points<dim> & /*points*/) const
  {
  }

  /// For a method's own evaluate(), add_errors() or estimate(): a piece at the points of @p rule,
  /// and the @p unknowns that those get, in deal.II's local numbering.
  FEPiece<dim> piece(const Part<dim> &part, const Rule<dim> &rule) const;
  dealii::Vector<double> dof_values(const std::vector<double> &unknowns) const;

  // What the core calls.
  void list_unknowns(const Part<dim> &part, std::vector<Slot> &slots) const final;
  Basis basis(const Part<dim> &part, const Points<dim> &points) const final;
  void integrate_part(const Part<dim> &part, LocalSystem &local) const final;
  void integrate_boundary(const Boundary<dim> &boundary, LocalSystem &local) const final;
  void integrate_interface(const Interface<dim> &interface, LocalSystem &local) const final;
  void integrate_face(const Face<dim> &face, LocalSystem &local) const final;
  std::vector<State<dim>> evaluate(const Part<dim> &part, const std::vector<double> &unknowns,
                                   const Points<dim> &points) const override;
  std::shared_ptr<const typename HasElementFields<dim>::Numbers>
  number(const CutMesh<dim> &cuts) const final;
  const Matrix &hanging_matrix(unsigned field, Hanging hanging) const final;
  Matrix shape_values(unsigned field, const Points<dim> &points) const final;

  const AdditionalData data;

private:
  static AdditionalData default_data() { return {}; }

  FEMethod(std::unique_ptr<const fe::Layout<dim>> &&layout, const AdditionalData &data);

  const fe::Mirror<dim> &mirror_of(const Part<dim> &part) const;

  std::unique_ptr<const fe::Layout<dim>> layout;
  mutable std::vector<std::weak_ptr<const fe::Mirror<dim>>> mirrors;
};

namespace fe
{
/// Gives an FEMethod the description and the constructor that a Plugin wants.
template <template <int> class Class>
struct Registered
{
  struct Parameters : dealii::ParameterHandler
  {
    Parameters() { Class<2>::declare_parameters(*this); }
    explicit Parameters(const Settings &settings) : Parameters() { set_options(settings, *this); }
    dealii::ParameterHandler &handler() { return *this; }
  };

  template <int dim>
  struct Type final : Class<dim>
  {
    static Description describe()
    {
      Description description = Class<dim>::describe();
      for (Option &option : options_of(Parameters()))
        description.options.push_back(std::move(option));
      return description;
    }

    explicit Type(const Settings &settings) : Class<dim>(settings, Parameters(settings).handler())
    {
    }
  };
};
} // namespace fe
} // namespace kerf

/// Makes the class template @p Class, derived from FEMethod<dim>, the method @p name of its
/// library. It needs a static describe(), and a constructor from Settings and a ParameterHandler.
#define KERF_REGISTER_FE_METHOD(Class, name)                                                       \
  KERF_REGISTER_METHOD(kerf::fe::Registered<Class>::Type, name)
