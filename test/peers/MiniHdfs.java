import java.io.File;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hdfs.MiniDFSCluster;

/** Serves a copy of the folder `logs` from a NameNode and a DataNode, until standard input ends. */
public class MiniHdfs {
  public static void main(String[] args) throws Exception {
    Configuration settings = new Configuration();
    settings.setLong("dfs.blocksize", 1 << 20);
    try (MiniDFSCluster cluster = new MiniDFSCluster.Builder(settings, new File("cluster")).build()) {
      FileSystem files = cluster.getFileSystem();
      files.copyFromLocalFile(new Path(new File("logs").toURI()), new Path("/logs"));
      files.setPermission(new Path("/logs/private.txt"), new FsPermission("600"));
      System.out.println("ports " + cluster.getNameNodePort() + " " + cluster.getNameNode().getHttpAddress().getPort());
      System.in.read();
    }
  }
}
