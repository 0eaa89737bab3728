import java.net.InetSocketAddress;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.metastore.HiveMetaStore;
import org.apache.hadoop.hive.metastore.api.ThriftHiveMetastore;
import org.apache.thrift.server.TThreadPoolServer;
import org.apache.thrift.transport.TServerSocket;

/** Hive's metastore on the loopback address. Its own launcher listens on every address, and has no setting for that. */
public class Metastore {
  public static void main(String[] args) throws Exception {
    var handler = new HiveMetaStore.HMSHandler("test", new HiveConf(HiveMetaStore.HMSHandler.class), true);
    var socket = new TServerSocket(new InetSocketAddress("127.0.0.1", Integer.parseInt(args[0])));
    var processor = new ThriftHiveMetastore.Processor<>(handler);
    new TThreadPoolServer(new TThreadPoolServer.Args(socket).processor(processor)).serve();
  }
}
