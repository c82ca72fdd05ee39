import example.catalog.*;
import example.money.Money;
import java.net.URI;
import java.util.List;
import java.util.function.Consumer;
import javax.xml.namespace.QName;
import javax.xml.ws.Holder;

/** Calls the Catalog. Arguments: the WSDL's URL and a port's name. */
public class CatalogClient {
  static Catalog catalog;

  public static void main(String[] args) throws Exception {
    var service = new CatalogService(URI.create(args[0]).toURL());
    catalog = service.getPort(new QName("urn:example:catalog", args[1]), Catalog.class);

    echo("plain", item -> {});
    echo("soldOut", item -> item.setStatus(Status.SOLD_OUT));
    echo("nilNote", item -> item.setNote(new ObjectFactory().createItemNote(null)));
    echo("oneTag", item -> item.getTag().add("new"));
    echo("manyTags", item -> item.getTag().addAll(List.of(Samples.NON_ASCII, Samples.MARKUP, "new")));
    echo("lineEnds", item -> item.setTitle(Samples.LINE_ENDS));

    var tree = new Holder<>(category("all", category("home", category("lamps")), category("garden")));
    catalog.echoCategory(tree);
    Report.print("tree", tree.value);
    Report.print("reverse", catalog.reverse(Samples.bytes()));

    try {
      catalog.reserve(Samples.LONG);
    } catch (SoldOut_Exception fault) {
      Report.printFault("reserve", fault, fault.getFaultInfo());
    }

    catalog.announce(Samples.NON_ASCII);
    Report.print("announce", null);
  }

  static void echo(String name, Consumer<Item> change) {
    var price = new Money();
    price.setAmount(Samples.DECIMAL);
    price.setCurrency("€");
    var item = new Item();
    item.setId(Samples.LONG);
    item.setTitle("Lamp");
    item.setStatus(Status.IN_STOCK);
    item.setAdded(Samples.DATE_TIME);
    item.setPrice(price);
    change.accept(item);
    var holder = new Holder<>(item);
    catalog.echoItem(holder);
    Report.print(name, holder.value);
  }

  static Category category(String name, Category... children) {
    var category = new Category();
    category.setName(name);
    category.getChild().addAll(List.of(children));
    return category;
  }
}
